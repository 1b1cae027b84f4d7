#include "kernel/bw-system.h"

#include "base/bw-error.h"
#include "base/bw-limits.h"
#include "base/bw-number.h"
#include "kernel/bw-kernel-private.h"
#include "kernel/bw-lanes.h"

#include <glib/gi18n.h>
#include <math.h>
#include <string.h>

typedef struct _Slot Slot;
struct _Slot
{
  BwLanes *lanes;
  guint index;
  guint64 version; /* of the parameters that it was prepared for */
  Slot *next;      /* of the same kind */
};

struct _BwSystem
{
  BwKernel *kernel;
  const BwModel *model;
  double *parameters, *noises;
  double t, x, y;
  guint seed;
  guint n_arguments;
  guint64 version;
  Slot *slots[BW_PROGRAM_FORM + 1];
  BwRounding *rate_rounding, *slope_rounding;
};

BwSystem *
bw_system_new (BwKernel *kernel, const double *parameters)
{
  BwSystem *system = g_new0 (BwSystem, 1);

  system->kernel = bw_kernel_ref (kernel);
  system->model = bw_kernel_get_model (kernel);
  system->parameters = bw_model_default_parameters (system->model);
  if (parameters != NULL)
    memcpy (system->parameters, parameters, system->model->n_parameters * sizeof (double));
  system->n_arguments = (1 + system->model->n_delays) * system->model->n_states;
  system->noises = g_new0 (double, system->model->n_noises);
  system->version = 1;
  return system;
}

BwSystem *
bw_system_copy (const BwSystem *system)
{
  BwSystem *copy = bw_system_new (system->kernel, system->parameters);

  bw_system_set_place (copy, system->t, system->x);
  copy->y = system->y;
  copy->seed = system->seed;
  return copy;
}

BwSystem *
bw_system_copy_onto (const BwSystem *system, BwKernel *kernel)
{
  BwSystem *copy = bw_system_new (kernel, NULL);

  memcpy (copy->parameters, system->parameters,
          MIN (copy->model->n_parameters, system->model->n_parameters) * sizeof (double));
  copy->seed = system->seed;
  return copy;
}

void
bw_system_free (BwSystem *system)
{
  if (system == NULL)
    return;
  for (guint kind = 0; kind < G_N_ELEMENTS (system->slots); kind++)
    while (system->slots[kind] != NULL)
      {
        Slot *slot = system->slots[kind];

        system->slots[kind] = slot->next;
        bw_lanes_free (slot->lanes);
        g_free (slot);
      }
  bw_rounding_free (system->rate_rounding);
  bw_rounding_free (system->slope_rounding);
  bw_kernel_unref (system->kernel);
  g_free (system->parameters);
  g_free (system->noises);
  g_free (system);
}

const BwModel *
bw_system_get_model (const BwSystem *system)
{
  return system->model;
}

BwKernel *
bw_system_get_kernel (const BwSystem *system)
{
  return system->kernel;
}

const double *
bw_system_get_parameters (const BwSystem *system)
{
  return system->parameters;
}

void
bw_system_set_parameter (BwSystem *system, guint parameter, double value)
{
  g_return_if_fail (parameter < system->model->n_parameters);
  system->version += system->parameters[parameter] != value;
  system->parameters[parameter] = value;
}

const BwStructure *
bw_system_get_structure (const BwSystem *system)
{
  return bw_kernel_get_structure (system->kernel);
}

gboolean *
bw_system_find_vanishing (const BwSystem *system)
{
  g_autofree BwInterval *parameters = bw_signs_pin_parameters (system->model, system->parameters);

  return bw_signs_find_vanishing (bw_system_get_structure (system), parameters);
}

gboolean *
bw_system_find_nonnegative (const BwSystem *system)
{
  g_autofree BwInterval *parameters = bw_signs_pin_parameters (system->model, system->parameters);

  return bw_signs_find_nonnegative (bw_system_get_structure (system), parameters);
}

gboolean *
bw_system_find_populations (const BwSystem *system, const BwSweep *sweeps, guint n_sweeps)
{
  const BwModel *model = system->model;
  g_autoptr (BwStructure) unheld = model->unheld != NULL ? bw_structure_new (model->unheld) : NULL;
  g_autofree BwInterval *parameters = bw_signs_pin_parameters (model, system->parameters);
  gboolean *populations;

  for (const BwSweep *sweep = sweeps; sweep != NULL && sweep < sweeps + n_sweeps; sweep++)
    parameters[sweep->parameter] =
        bw_interval_point (CLAMP (model->parameters[sweep->parameter].value, sweep->lo, sweep->hi));
  populations = bw_signs_find_nonnegative (unheld != NULL ? unheld : bw_system_get_structure (system), parameters);
  for (guint i = 0; i < model->n_states; i++)
    populations[i] = populations[i] && !model->states[i].has_range;
  return populations;
}

void
bw_system_set_seed (BwSystem *system, guint seed)
{
  system->version++;
  system->seed = seed;
}

guint
bw_system_get_seed (const BwSystem *system)
{
  return system->seed;
}

void
bw_system_set_place (BwSystem *system, double t, double x)
{
  system->t = t;
  system->x = x;
}

void
bw_system_set_y (BwSystem *system, double y)
{
  system->y = y;
}

double *
bw_system_get_noises (BwSystem *system)
{
  return system->noises;
}

guint
bw_system_n_arguments (const BwSystem *system)
{
  return system->n_arguments;
}

/* The program, with the parameters, the place and any @arguments in its registers. */
static BwLanes *
load (BwSystem *system, BwProgramKind kind, guint index, const double *arguments)
{
  Slot *slot = system->slots[kind];

  while (slot != NULL && slot->index != index)
    slot = slot->next;
  if (slot == NULL)
    {
      slot = g_new (Slot, 1);
      *slot = (Slot){ bw_lanes_new (system->kernel, kind, index, 1), index, 0, system->slots[kind] };
      system->slots[kind] = slot;
    }
  if (slot->version != system->version)
    {
      bw_lanes_set_parameters (slot->lanes, system->parameters);
      bw_lanes_set_seed (slot->lanes, system->seed, 0, 0);
    }
  slot->version = system->version;
  *bw_lanes_time (slot->lanes) = system->t;
  bw_lanes_position (slot->lanes)[0] = system->x;
  bw_lanes_position (slot->lanes)[1] = system->y;
  for (guint k = 0; k < system->model->n_noises; k++)
    bw_lanes_noises (slot->lanes)[k] = system->noises[k];
  if (arguments != NULL)
    memcpy (bw_lanes_arguments (slot->lanes), arguments, system->n_arguments * sizeof (double));
  return slot->lanes;
}

static void
copy_outputs (const BwLanes *lanes, guint first, guint count, double *out)
{
  const double *const *outputs = bw_lanes_outputs (lanes);

  for (guint i = 0; out != NULL && i < count; i++)
    out[i] = *outputs[first + i];
}

static void
run (BwLanes *lanes, guint count, double *out)
{
  bw_lanes_run (lanes, 1);
  copy_outputs (lanes, 0, count, out);
}

static double
constant (BwSystem *system, guint output)
{
  return *bw_lanes_outputs (load (system, BW_PROGRAM_CONSTANTS, 0, NULL))[output];
}

double
bw_system_delay (BwSystem *system, guint delay)
{
  return constant (system, delay);
}

double
bw_system_time (BwSystem *system, guint index)
{
  return *bw_lanes_outputs (load (system, BW_PROGRAM_FORMULAS, BW_FORMULAS_TIMES, NULL))[index];
}

double
bw_system_longest_delay (BwSystem *system)
{
  double longest = 0;

  for (guint j = 0; j < system->model->n_delays; j++)
    longest = fmax (longest, constant (system, j));
  return longest;
}

double
bw_system_diffusion (BwSystem *system, guint state)
{
  return constant (system, system->model->n_delays + state);
}

double
bw_system_length (BwSystem *system)
{
  return constant (system, system->model->n_delays + system->model->n_states);
}

static guint
breadth_output (const BwModel *model)
{
  return model->n_delays + 3 * model->n_states + 1;
}

double
bw_system_breadth (BwSystem *system)
{
  return constant (system, breadth_output (system->model));
}

void
bw_system_state_range (BwSystem *system, guint state, double *lo, double *hi)
{
  const guint n = system->model->n_states, first = system->model->n_delays + n + 1;

  *lo = constant (system, first + state);
  *hi = constant (system, first + n + state);
}

double
bw_system_wavenumber (BwSystem *system, guint mode)
{
  return system->model->space->wavenumber (mode, bw_system_length (system));
}

static gboolean
check_times (BwSystem *system, GError **error)
{
  const BwModel *model = system->model;

  for (guint e = 0; e < model->events->len; e++)
    {
      const BwEvent *event = bw_model_event (model, e);

      if (event->kind == BW_EVENT_WHEN
          || (bw_system_time (system, event->first) >= 0
              && (event->kind == BW_EVENT_AT || bw_system_time (system, event->period) > 0)))
        continue;
      g_set_error (error, BW_ERROR, BW_ERROR_VALUE,
                   _ ("The event on line %u has a negative time, or none between its turns, at these parameters"),
                   event->line);
      return FALSE;
    }
  for (guint k = 0; k + model->n_integrals < model->kernels->len; k++)
    if (!(bw_system_time (system, g_array_index (model->kernels, BwSpan, k).from) > 0))
      {
        g_set_error_literal (error, BW_ERROR, BW_ERROR_VALUE,
                             _ ("The mean of a memory must be positive, and is not at these parameters"));
        return FALSE;
      }
  return TRUE;
}

gboolean
bw_system_check (BwSystem *system, GError **error)
{
  const guint m = system->model->n_delays, n = system->model->n_states;

  for (guint i = 0; i < (system->model->space->has_domain ? m + n + 1 : m); i++)
    {
      const double value = constant (system, i);

      if (isfinite (value) && (value > 0 || (value == 0 && i < m + n)))
        continue;
      if (i < m)
        g_set_error (error, BW_ERROR, BW_ERROR_VALUE,
                     _ ("A delay is %s at these parameters; it must be zero or more"),
                     bw_number_rounded (value, 6).text);
      else if (i < m + n)
        g_set_error (error, BW_ERROR, BW_ERROR_VALUE,
                     _ ("The diffusion coefficient of “%s” is %s at these parameters; it must be zero or more"),
                     system->model->states[i - m].name, bw_number_rounded (value, 6).text);
      else
        g_set_error (error, BW_ERROR, BW_ERROR_VALUE,
                     _ ("The domain’s length is %s at these parameters; it must be positive"),
                     bw_number_rounded (value, 6).text);
      return FALSE;
    }
  if (system->model->space->is_rectangle
      && !(isfinite (bw_system_breadth (system)) && bw_system_breadth (system) > 0))
    {
      g_set_error (error, BW_ERROR, BW_ERROR_VALUE,
                   _ ("The rectangle’s side along y is %s at these parameters; it must be positive"),
                   bw_number_rounded (bw_system_breadth (system), 6).text);
      return FALSE;
    }
  return check_times (system, error);
}

void
bw_system_constant_derivatives (BwSystem *system, guint parameter, double *delays, double *diffusion,
                                double *length)
{
  const guint m = system->model->n_delays, n = system->model->n_states;
  const BwLanes *lanes = load (system, BW_PROGRAM_CONSTANT_SLOPES, parameter, NULL);

  copy_outputs (lanes, 0, m, delays);
  copy_outputs (lanes, m, n, diffusion);
  copy_outputs (lanes, m + n, 1, length);
}

double
bw_system_breadth_derivative (BwSystem *system, guint parameter)
{
  return *bw_lanes_outputs (
      load (system, BW_PROGRAM_CONSTANT_SLOPES, parameter, NULL))[breadth_output (system->model)];
}

void
bw_system_repeat_state (const BwSystem *system, const double *state, double *arguments)
{
  for (guint i = 0; i < system->n_arguments; i += system->model->n_states)
    memmove (arguments + i, state, system->model->n_states * sizeof (double));
}

void
bw_system_initial (BwSystem *system, double *state)
{
  run (load (system, BW_PROGRAM_INITIAL, 0, NULL), system->model->n_states, state);
}

void
bw_system_named (BwSystem *system, const double *arguments, double *values)
{
  run (load (system, BW_PROGRAM_NAMED, 0, arguments), system->model->n_named, values);
  for (guint i = 0; arguments == NULL && i < system->model->n_named; i++)
    if ((system->model->named[i].uses & BW_USES_STATE) != 0)
      values[i] = NAN;
}

void
bw_system_evaluate (BwSystem *system, guint list, const double *arguments, double *values)
{
  run (load (system, BW_PROGRAM_FORMULAS, list, arguments), bw_model_formulas (system->model, list)->len, values);
}

void
bw_system_differentiate (BwSystem *system, guint list, const double *arguments, const double *direction,
                         double clock, double *slopes)
{
  bw_system_differentiate_by (system, list, -1, arguments, direction, clock, slopes);
}

void
bw_system_differentiate_by (BwSystem *system, guint list, int unknown, const double *arguments,
                            const double *direction, double clock, double *slopes)
{
  BwLanes *lanes =
      load (system, BW_PROGRAM_FORMULA_SLOPES, list + BW_LISTS_APART * (guint) (unknown + 1), arguments);
  double *directions = bw_lanes_arguments (lanes) + system->n_arguments;

  memcpy (directions, direction, system->n_arguments * sizeof (double));
  directions[system->n_arguments] = clock;
  run (lanes, bw_model_formulas (system->model, list)->len, slopes);
}

void
bw_system_settle_hidden (BwSystem *system, double *state)
{
  const guint listed = system->model->n_listed, hidden = system->model->n_states - listed;
  g_autofree double *arguments = hidden > 0 ? g_new (double, system->n_arguments) : NULL;

  /* One hidden state may recall another, so each pass settles one more at least. */
  for (guint pass = 0; pass < hidden; pass++)
    {
      bw_system_repeat_state (system, state, arguments);
      bw_system_evaluate (system, BW_FORMULAS_RECALLED, arguments, state + listed);
      if (memcmp (arguments, state, system->model->n_states * sizeof (double)) == 0)
        return;
    }
}

void
bw_system_rate (BwSystem *system, const double *arguments, double *rate)
{
  run (load (system, BW_PROGRAM_RATE, 0, arguments), system->model->n_states, rate);
}

/* @part is 0 for the rates, and 1 for their derivatives. */
static BwRounding *
new_rounding (const BwSystem *system, gsize part)
{
  const guint n = system->model->n_states;
  const BwNode *roots;
  const BwGraph *graph = bw_kernel_get_rate_graph (system->kernel, &roots);

  return bw_rounding_new (graph, n, roots + part * n, n);
}

void
bw_system_rate_terms (BwSystem *system, const double *state, BwLeaves leaves, double *terms)
{
  const BwRoundingPoint point = { .parameters = system->parameters, .state = state, .leaves = leaves };

  if (system->rate_rounding == NULL)
    system->rate_rounding = new_rounding (system, 0);
  bw_rounding_evaluate (system->rate_rounding, &point, NULL, terms);
}

void
bw_system_slope_terms (BwSystem *system, const double *state, const double *direction, double *terms)
{
  const BwRoundingPoint point = {
    .parameters = system->parameters, .state = state, .direction = direction, .leaves = BW_LEAVES_ROUNDED
  };

  if (system->slope_rounding == NULL)
    system->slope_rounding = new_rounding (system, 1);
  bw_rounding_evaluate (system->slope_rounding, &point, NULL, terms);
}

void
bw_system_jacobian (BwSystem *system, const double *arguments, double *rate, double *jacobian)
{
  const guint n = system->model->n_states;
  BwLanes *lanes = load (system, BW_PROGRAM_JACOBIAN, 0, arguments);
  const double *const *outputs = bw_lanes_outputs (lanes);
  guint count;
  const guint32 *entries = bw_lanes_entries (lanes, &count);

  run (lanes, n, rate);
  memset (jacobian, 0, (gsize) n * system->n_arguments * sizeof (double));
  for (guint k = 0; k < count; k++)
    jacobian[entries[k]] = *outputs[n + k];
}

void
bw_system_parameter_derivative (BwSystem *system, const double *arguments, guint parameter, double *out)
{
  run (load (system, BW_PROGRAM_PARAMETER, parameter, arguments), system->model->n_states, out);
}

/* A real multilinear form on complex directions: the sum over each choice of real or imaginary parts. */
static void
run_form (const BwSystem *system, BwLanes *lanes, const double complex *const *directions, guint order,
          double complex *out)
{
  const guint n = system->model->n_states, size = system->n_arguments;
  const double *const *outputs = bw_lanes_outputs (lanes);
  double *registers = bw_lanes_arguments (lanes) + size;

  for (guint i = 0; i < n; i++)
    out[i] = 0;
  for (guint choice = 0; choice < 1u << order; choice++)
    {
      double complex factor = 1;

      for (guint k = 0; k < order; k++)
        {
          const gboolean imaginary = (choice >> k & 1) != 0;

          for (guint i = 0; i < size; i++)
            registers[k * size + i] = imaginary ? cimag (directions[k][i]) : creal (directions[k][i]);
          if (imaginary)
            factor *= I;
        }
      bw_lanes_run (lanes, 1);
      for (guint i = 0; i < n; i++)
        out[i] += factor * *outputs[i];
    }
}

void
bw_system_mixed (BwSystem *system, const double *arguments, guint parameter, const double complex *v,
                 double complex *out)
{
  run_form (system, load (system, BW_PROGRAM_MIXED, parameter, arguments), &v, 1, out);
}

void
bw_system_second (BwSystem *system, const double *arguments, const double complex *u, const double complex *v,
                  double complex *out)
{
  run_form (system, load (system, BW_PROGRAM_FORM, 2, arguments), (const double complex *[]){ u, v }, 2, out);
}

void
bw_system_third (BwSystem *system, const double *arguments, const double complex *u, const double complex *v,
                 const double complex *w, double complex *out)
{
  run_form (system, load (system, BW_PROGRAM_FORM, 3, arguments), (const double complex *[]){ u, v, w }, 3, out);
}
