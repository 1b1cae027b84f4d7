/* Generates C from a program. */
#include "kernel/bw-lanes.h"
#include "kernel/bw-native-private.h"

static const char *const formulas[BW_N_OPS] = {
#define ARITHMETIC(name, formula) [BW_OP_##name] = #formula,
#define FUNCTION1(name, function)
#define FUNCTION2(name, function)
#include "model/bw-ops.inc"
};

static const guint vector_bytes[] = {
  [BW_INSTRUCTIONS_BASE] = 16, [BW_INSTRUCTIONS_AVX2] = 32, [BW_INSTRUCTIONS_AVX512] = 64
};

/* Vector types cost the compiler half as long as a loop that it must vectorise, but C has no conditionals or
 * functions on them. */
typedef enum
{
  STYLE_SCALAR,
  STYLE_LOOP,
  STYLE_VECTOR
} Style;

typedef struct
{
  GString *out;
  const BwProgram *program;
  Style style;
  guint *writer;   /* by register: 1 + the instruction that last wrote it */
  guint *last_use; /* by instruction: the last that reads its value */
} Generator;

static const BwInstruction *
instruction (const Generator *generator, guint k)
{
  return &g_array_index (generator->program->body, BwInstruction, k);
}

static void
find_uses (Generator *generator)
{
  const BwProgram *program = generator->program;
  g_autofree guint *writer = g_new0 (guint, program->n_registers);

  for (guint k = 0; k < program->body->len; k++)
    {
      for (guint j = 0; j < 3; j++)
        if (writer[instruction (generator, k)->operands[j]] > 0)
          generator->last_use[writer[instruction (generator, k)->operands[j]] - 1] = k;
      writer[instruction (generator, k)->target] = k + 1;
    }
  for (guint i = 0; i < program->outputs->len; i++)
    if (writer[g_array_index (program->outputs, guint32, i)] > 0)
      generator->last_use[writer[g_array_index (program->outputs, guint32, i)] - 1] = G_MAXUINT;
}

static void
append_register (const Generator *generator, guint index)
{
  if (generator->style == STYLE_VECTOR)
    g_string_append_printf (generator->out, "*(V*)(r+%u)", index * BW_LANES);
  else if (generator->style == STYLE_LOOP)
    g_string_append_printf (generator->out, "r[%u+i]", index * BW_LANES);
  else
    g_string_append_printf (generator->out, "r[%u]", index);
}

/* Instructions @from up to @to, with values in variables. Only what is wanted afterwards goes back to memory. */
static void
append_run (Generator *generator, guint from, guint to)
{
  GString *out = generator->out;

  for (guint k = from; k < to; k++)
    {
      const BwInstruction *at = instruction (generator, k);

      for (guint j = 0; j < bw_op_arity (at->op); j++)
        {
          g_string_append_printf (out, "%c=", 'a' + (int) j);
          if (generator->writer[at->operands[j]] > from)
            g_string_append_printf (out, "v%u", generator->writer[at->operands[j]] - 1);
          else
            append_register (generator, at->operands[j]);
          g_string_append_c (out, ';');
        }
      if (formulas[at->op] != NULL)
        g_string_append_printf (out, "%s v%u=%s;", generator->style == STYLE_VECTOR ? "V" : "double", k,
                                formulas[at->op]);
      else
        g_string_append_printf (out, "double v%u=f[%u](a,b);", k, (guint) at->op);
      generator->writer[at->target] = k + 1;
      if (generator->last_use[k] >= to)
        {
          append_register (generator, at->target);
          g_string_append_printf (out, "=v%u;", k);
        }
      g_string_append_c (out, '\n');
    }
}

static gboolean
suits_vectors (BwOp op)
{
  return op == BW_OP_NEGATE || op == BW_OP_ADD || op == BW_OP_SUBTRACT || op == BW_OP_MULTIPLY
         || op == BW_OP_DIVIDE;
}

/* Loops over the lanes, broken where a function is called on all of them. */
static void
append_vector_body (Generator *generator)
{
  const guint length = generator->program->body->len;

  for (guint from = 0, to = 0; from < length; from = ++to)
    {
      for (generator->style = STYLE_VECTOR; to < length && formulas[instruction (generator, to)->op] != NULL; to++)
        if (!suits_vectors (instruction (generator, to)->op))
          generator->style = STYLE_LOOP;
      if (to > from)
        {
          g_string_append (
              generator->out,
              generator->style == STYLE_VECTOR
                  ? "for(double*r=all;r<all+n;r+=sizeof(V)/8){{V a,b;\n"
                  : "for(double*r=all;r<all+n;r+=8){\n#pragma omp simd\nfor(long i=0;i<8;i++){double a,b,c;\n");
          append_run (generator, from, to);
          g_string_append (generator->out, "}}\n");
        }
      if (to < length)
        {
          const BwInstruction *call = instruction (generator, to);

          g_string_append_printf (generator->out, "f[%u](all+%u,all+%u,all+%u,n);\n", (guint) call->op,
                                  call->target * BW_LANES, call->operands[0] * BW_LANES,
                                  call->operands[1] * BW_LANES);
        }
    }
}

char *
bw_native_generate (const BwProgram *program)
{
  g_autofree guint *scalar_writer = g_new0 (guint, program->n_registers);
  g_autofree guint *vector_writer = g_new0 (guint, program->n_registers);
  g_autofree guint *last_use = g_new0 (guint, program->body->len);
  Generator generator = { g_string_new (NULL), program, STYLE_SCALAR, scalar_writer, last_use };

  find_uses (&generator);
  g_string_append_printf (generator.out, "typedef double V __attribute__((vector_size(%u),may_alias));\n",
                          vector_bytes[bw_functions_instruction_set ()]);
  g_string_append (generator.out, "void bw_scalar(double*r,double(*const*f)(double,double)){double a,b=0,c;\n");
  append_run (&generator, 0, program->body->len);
  g_string_append (
      generator.out,
      "}\nvoid bw_vector(double*all,void(*const*f)(double*,const double*,const double*,unsigned),unsigned n){\n");
  generator.writer = vector_writer;
  append_vector_body (&generator);
  return g_string_free (g_string_append (generator.out, "}\n"), FALSE);
}
