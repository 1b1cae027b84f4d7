#include "analysis/phase/bw-phase.h"

#include "base/bw-locale.h"
#include "base/bw-number.h"

#include <float.h>
#include <math.h>

#define NEAREST_OF_ENDLESS 5

/* An interval narrower than this share of its ends cannot be given ticks, and counts as a point. */
#define NARROWEST 1e-7

void
bw_interval_add (BwInterval *interval, double value)
{
  if (isfinite (value))
    *interval = (BwInterval){ fmin (interval->lo, value), fmax (interval->hi, value) };
}

gboolean
bw_interval_contains (BwInterval interval, double value)
{
  return value >= interval.lo && value <= interval.hi;
}

/* The multiple of 10^@exponent that @direction gives, as near to its decimal as a double comes. */
static double
round_to (double value, double exponent, double (*direction) (double))
{
  double power = pow (10, fabs (exponent));

  return exponent < 0 ? direction (value * power) / power : direction (value / power) * power;
}

BwInterval
bw_interval_widen (BwInterval interval, double margin, BwInterval bounds)
{
  const double limit = 1e150;
  BwInterval core = interval.lo <= interval.hi
                        ? (BwInterval){ CLAMP (interval.lo, -limit, limit), CLAMP (interval.hi, -limit, limit) }
                        : (BwInterval){ 0, 0 };
  double size = fmax (fabs (core.lo), fabs (core.hi));
  double room = core.hi - core.lo > NARROWEST * size + 1 / limit ? margin * (core.hi - core.lo)
                : size > 1 / limit                               ? size / 2
                                                                 : 1;
  double exponent = floor (log10 ((core.hi - core.lo + 2 * room) / 12));
  BwInterval wide = { round_to (core.lo - room, exponent, floor), round_to (core.hi + room, exponent, ceil) };
  BwInterval held = { core.lo >= bounds.lo ? fmax (wide.lo, bounds.lo) : wide.lo,
                      core.hi <= bounds.hi ? fmin (wide.hi, bounds.hi) : wide.hi };

  return held.lo < held.hi ? held : wide;
}

BwInterval
bw_phase_bounds (BwSystem *system, guint state)
{
  g_autofree gboolean *populations = bw_system_find_populations (system, NULL, 0);
  BwInterval bounds = populations[state] ? BW_INTERVAL_NONNEGATIVE : BW_INTERVAL_ANY;

  if (bw_system_get_model (system)->states[state].has_range)
    bw_system_state_range (system, state, &bounds.lo, &bounds.hi);
  return bounds;
}

/* Of equilibria that go on without end, only those near @initial. */
static void
add_equilibria (BwInterval *interval, const BwEquilibria *equilibria, guint state, double initial)
{
  for (guint i = 0; i < equilibria->points->len; i++)
    {
      const BwEquilibrium *point = equilibria->points->pdata[i];
      guint nearer = 0;

      for (guint k = 0; k < equilibria->points->len && equilibria->narrowed; k++)
        nearer += fabs (((const BwEquilibrium *) equilibria->points->pdata[k])->state[state] - initial)
                  < fabs (point->state[state] - initial);
      if (!point->negative && nearer < NEAREST_OF_ENDLESS)
        bw_interval_add (interval, point->state[state]);
    }
}

BwInterval
bw_phase_choose_range (BwResult *result, BwSystem *system, guint state, gboolean as_density,
                       const BwEquilibria *equilibria, const BwJob *job)
{
  const BwModel *model = bw_system_get_model (system);
  g_autofree double *initial = bw_phase_initial (system);
  g_autoptr (BwSystem) usual = bw_system_new (bw_system_get_kernel (system), NULL);
  BwInterval range = BW_INTERVAL_EMPTY, bounds = bw_phase_bounds (system, state);

  if (bw_settings_get_range (result->settings, "range", &range.lo, &range.hi))
    return range;
  bw_interval_add (&range, initial[state]);
  add_equilibria (&range, equilibria, state, initial[state]);
  if (bw_require_autonomous (model, NULL) && bw_system_check (usual, NULL) && model->n_states <= 2)
    {
      g_autoptr (BwEquilibria) others = bw_equilibria_find (usual, 1, job);

      add_equilibria (&range, others, state, initial[state]);
    }
  if (as_density && !model->states[state].has_range && range.lo >= 0 && range.hi > 0)
    bounds.lo = 0;
  range = bw_interval_widen (range, 0.2, bounds);
  if (bounds.hi - bounds.lo < 1.5 * (range.hi - range.lo))
    range = (BwInterval){ fmin (range.lo, bounds.lo), fmax (range.hi, bounds.hi) };
  bw_settings_set_range (result->settings, "range", range.lo, range.hi);
  return range;
}

static BwEquilibria *
no_equilibria (void)
{
  BwEquilibria *none = g_new0 (BwEquilibria, 1);

  none->points = g_ptr_array_new ();
  none->undefined = g_ptr_array_new ();
  none->totals = g_array_new (FALSE, FALSE, sizeof (BwTotal));
  return none;
}

BwEquilibria *
bw_phase_find_equilibria (BwResult *result, BwSystem *system, const BwJob *job)
{
  const BwModel *model = bw_system_get_model (system);
  BwEquilibria *equilibria =
      bw_require_autonomous (model, NULL) ? bw_equilibria_find (system, 2, job) : no_equilibria ();

  /* A picture of the solutions lacks nothing where the equilibria fill a line, and its legend says that they do. */
  BwEquilibria drawn = *equilibria;

  if (drawn.status == BW_STATUS_SINGULAR)
    {
      drawn.status = BW_STATUS_OK;
      bw_result_add_finding (result, _ ("Some equilibria are not isolated: they fill a curve or a region, and a "
                                        "few are listed to stand for it."));
    }
  bw_equilibria_report (&drawn, model, result);
  bw_equilibria_write (equilibria, model, result->json);
  return equilibria;
}

BwStyle
bw_phase_marker_style (const BwEquilibrium *equilibrium, gboolean by_type)
{
  BwStyle style = bw_equilibrium_style (equilibrium);

  style.size = 1.25;
  style.no_fit = TRUE;
  if (!by_type && !equilibrium->negative && !equilibrium->sliding
      && (equilibrium->stable || equilibrium->spectrum->stability == BW_STABILITY_UNSTABLE)
      && equilibrium->type != BW_EQUILIBRIUM_HALF_STABLE)
    {
      style.label = equilibrium->stable ? _ ("stable") : _ ("unstable");
      style.shape = BW_SHAPE_CIRCLE;
    }
  return style;
}

double *
bw_phase_arguments (BwSystem *system, const double *state)
{
  double *arguments = g_new0 (double, bw_system_n_arguments (system));

  memcpy (arguments, state, bw_system_get_model (system)->n_listed * sizeof (double));
  bw_system_settle_hidden (system, arguments);
  bw_system_repeat_state (system, arguments, arguments);
  return arguments;
}

void
bw_phase_rate (BwSystem *system, const double *state, double *rate)
{
  g_autofree double *arguments = bw_phase_arguments (system, state);

  bw_system_rate (system, arguments, arguments);
  memcpy (rate, arguments, bw_system_get_model (system)->n_listed * sizeof (double));
}

double *
bw_phase_initial (BwSystem *system)
{
  double *initial = g_new (double, bw_system_get_model (system)->n_states);

  bw_system_set_place (system, 0, 0);
  bw_system_initial (system, initial);
  return initial;
}

gboolean
bw_phase_get_starts (const BwInput *input, guint size, const double **starts, guint *count, GError **error)
{
  guint numbers;

  *starts = bw_settings_get_numbers (input->settings, "starts", &numbers);
  *count = numbers / size;
  if (numbers % size != 0)
    g_set_error_literal (error, BW_ERROR, BW_ERROR_VALUE, _ ("Each start needs two numbers, one for each axis"));
  else if (*count > BW_MAX_STARTS)
    g_set_error (error, BW_ERROR, BW_ERROR_LIMIT, _ ("There may be at most %d starts"), BW_MAX_STARTS);
  return numbers % size == 0 && *count <= BW_MAX_STARTS;
}

gboolean
bw_phase_require_uniform (const BwModel *model, GError **error)
{
  return bw_require (model->space->has_constant_states && !model->uses_position,
                     _ ("This view shows solutions that are constant in space, and this model has none"), error);
}

/* At a pole or a jump the value stays large, and at a zero it falls with the bracket. */
double
bw_phase_find_zero (BwScalarFunc func, gpointer user_data, double a, double b, double fa, double fb)
{
  double zero = bw_bracket_zero (func, user_data, a, fa, b, fb, DBL_EPSILON * fabs (b - a));

  return !isnan (zero) && fabs (func (zero, user_data)) < 0.25 * fabs (fb - fa) ? zero : NAN;
}
