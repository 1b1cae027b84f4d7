#include "kernel/bw-lanes.h"

#include "kernel/bw-kernel-private.h"
#include "kernel/bw-native-private.h"

#include <math.h>

/* A program is worth compiling once it has been interpreted for about this many nanoseconds. */
#define HOT_WORK 2000000
#define RUNS_BETWEEN_LOOKS 64

struct _BwLanes
{
  BwKernel *kernel;
  BwProgram *program;
  guint stride, runs;
  double *registers;
  const double **outputs;
  const BwVectorFunction *vector_functions;
  const BwScalarFunction *scalar_functions;
  BwVectorCode vector_code;
  BwScalarCode scalar_code;
};

static void
interpret_one (const GArray *code, double *r)
{
  const BwInstruction *at = (const BwInstruction *) (gconstpointer) code->data;

  for (guint k = code->len; k > 0; k--, at++)
    {
      const double a = r[at->operands[0]], b = r[at->operands[1]], c = r[at->operands[2]];

      switch (at->op)
        {
#define ARITHMETIC(name, formula)                                                                                  \
  case BW_OP_##name:                                                                                               \
    r[at->target] = (formula);                                                                                     \
    break;
#define FUNCTION1(name, function) ARITHMETIC (name, function (a))
#define FUNCTION2(name, function) ARITHMETIC (name, function (a, b))
#include "model/bw-ops.inc"
        default:
          g_assert_not_reached ();
        }
    }
}

G_ALWAYS_INLINE static inline void
interpret_rows (const GArray *code, double *r, const BwVectorFunction *functions, gsize count)
{
  const BwInstruction *at = (const BwInstruction *) (gconstpointer) code->data;

  for (guint k = code->len; k > 0; k--, at++)
    {
      const double *first = r + (gsize) at->operands[0] * BW_LANES,
                   *second = r + (gsize) at->operands[1] * BW_LANES;
      const double *third = r + (gsize) at->operands[2] * BW_LANES;
      double *out = r + (gsize) at->target * BW_LANES;

      switch (at->op)
        {
#define ARITHMETIC(name, formula)                                                                                  \
  case BW_OP_##name:                                                                                               \
    _Pragma ("omp simd") for (gsize i = 0; i < count; i++)                                                         \
    {                                                                                                              \
      G_GNUC_UNUSED const double a = first[i], b = second[i], c = third[i];                                        \
      out[i] = (formula);                                                                                          \
    }                                                                                                              \
    break;
#define FUNCTION1(name, function)
#define FUNCTION2(name, function)
#include "model/bw-ops.inc"
        default:
          functions[at->op](out, first, second, count);
        }
    }
}

/* A loop of a known length is unrolled. With an operation to a loop, that is most of the speed. */
BW_VECTORISED static void
interpret_many (const GArray *code, double *r, const BwVectorFunction *functions, gsize count)
{
  if (count == BW_LANES)
    interpret_rows (code, r, functions, BW_LANES);
  else if (count == BW_LANES / 2)
    interpret_rows (code, r, functions, BW_LANES / 2);
  else
    interpret_rows (code, r, functions, count / 8 * 8);
}

static void
adopt_native (BwLanes *lanes)
{
  const BwNative *native = atomic_load (&lanes->program->native);

  if (native != NULL)
    bw_native_get_code (native, &lanes->vector_code, &lanes->scalar_code);
}

BwLanes *
bw_lanes_new (BwKernel *kernel, BwProgramKind kind, guint index, guint stride)
{
  BwProgram *program = bw_kernel_get_program (kernel, kind, index);
  BwLanes *lanes = g_new0 (BwLanes, 1);

  lanes->kernel = bw_kernel_ref (kernel);
  lanes->program = program;
  lanes->stride = stride;
  lanes->registers = g_aligned_alloc0 (((gsize) program->n_registers * stride + 7) / 8, 8 * sizeof (double), 64);
  lanes->outputs = g_new (const double *, program->outputs->len);
  lanes->vector_functions = bw_functions_vector (bw_functions_instruction_set ());
  lanes->scalar_functions = bw_functions_scalar ();
  for (guint i = 0; i < program->outputs->len; i++)
    lanes->outputs[i] = lanes->registers + (gsize) g_array_index (program->outputs, guint32, i) * stride;
  for (guint i = 0; i < program->literals->len; i++)
    {
      const BwLiteral *literal = &g_array_index (program->literals, BwLiteral, i);

      for (guint lane = 0; lane < stride; lane++)
        lanes->registers[(gsize) literal->target * stride + lane] = literal->value;
    }
  adopt_native (lanes);
  return lanes;
}

void
bw_lanes_free (BwLanes *lanes)
{
  if (lanes == NULL)
    return;
  bw_kernel_unref (lanes->kernel);
  g_aligned_free (lanes->registers);
  g_free (lanes->outputs);
  g_free (lanes);
}

double *
bw_lanes_time (BwLanes *lanes)
{
  return lanes->registers + (gsize) BW_REGISTER_TIME * lanes->stride;
}

double *
bw_lanes_position (BwLanes *lanes)
{
  return lanes->registers + (gsize) BW_REGISTER_POSITION * lanes->stride;
}

double *
bw_lanes_parameters (BwLanes *lanes)
{
  return lanes->registers + (gsize) BW_REGISTER_PARAMETERS * lanes->stride;
}

double *
bw_lanes_noises (BwLanes *lanes)
{
  return lanes->registers + (gsize) lanes->program->first_noise * lanes->stride;
}

double *
bw_lanes_arguments (BwLanes *lanes)
{
  return lanes->registers + (gsize) lanes->program->first_argument * lanes->stride;
}

const double *const *
bw_lanes_outputs (const BwLanes *lanes)
{
  return lanes->outputs;
}

const guint32 *
bw_lanes_entries (const BwLanes *lanes, guint *count)
{
  *count = lanes->program->entries->len;
  return (const guint32 *) (gconstpointer) lanes->program->entries->data;
}

void
bw_lanes_prepare (BwLanes *lanes)
{
  if (lanes->stride == 1)
    interpret_one (lanes->program->setup, lanes->registers);
  else
    interpret_many (lanes->program->setup, lanes->registers, lanes->vector_functions, BW_LANES);
}

void
bw_lanes_set_parameters (BwLanes *lanes, const double *parameters)
{
  double *registers = bw_lanes_parameters (lanes);

  for (guint i = 0; i + BW_REGISTER_PARAMETERS < lanes->program->first_noise; i++)
    for (guint lane = 0; lane < lanes->stride; lane++)
      *registers++ = parameters[i];
  bw_lanes_prepare (lanes);
}

void
bw_lanes_set_seed (BwLanes *lanes, guint seed, guint first_run, guint run_step)
{
  for (guint lane = 0; lane < lanes->stride; lane++)
    lanes->registers[(gsize) BW_REGISTER_SEED * lanes->stride + lane] =
        seed + ldexp (first_run + lane * run_step, 32);
}

G_GNUC_NO_INLINE static void
interpret (BwLanes *lanes, guint count)
{
  BwProgram *program = lanes->program;

  if (lanes->stride == 1)
    interpret_one (program->body, lanes->registers);
  else
    interpret_many (program->body, lanes->registers, lanes->vector_functions, count);
  if (++lanes->runs % RUNS_BETWEEN_LOOKS != 0)
    return;
  if (atomic_load (&program->work) < HOT_WORK)
    {
      const guint work = MIN (program->body->len, HOT_WORK) * RUNS_BETWEEN_LOOKS * (1 + count / 8);
      const guint before = atomic_fetch_add (&program->work, MIN (work, HOT_WORK));

      if (before < HOT_WORK && before + work >= HOT_WORK)
        atomic_store (&program->native, bw_native_request (program));
    }
  adopt_native (lanes);
}

void
bw_lanes_run (BwLanes *lanes, guint count)
{
  count = (count + 7) & ~7u;
  if (lanes->scalar_code == NULL)
    interpret (lanes, count);
  else if (lanes->stride == 1)
    lanes->scalar_code (lanes->registers, lanes->scalar_functions);
  else
    lanes->vector_code (lanes->registers, lanes->vector_functions, count);
}

void
bw_lanes_apply (BwOp op, double *out, const double *in, guint count)
{
  bw_functions_vector (bw_functions_instruction_set ())[op](out, in, in, count);
}
