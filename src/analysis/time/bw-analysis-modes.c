#include "analysis/time/bw-time-view.h"
#include "base/bw-number.h"
#include "numerics/time/bw-grid.h"

#include <float.h>
#include <math.h>

#define INTERVALS 128
#define WINDOWS 25
/* Below this share of the solution, a mode cannot be told from the integrator's error. */
#define FAINTEST 1e-7

/* Nor one below this from rounding. Above it, a rise by this factor in each quarter of the run is growth. */
#define ROUNDING (1000 * DBL_EPSILON)
#define RISE 2
#define FADING 0.8           /* from one quarter to the next; a standing wave that is sampled wavers by less */
#define ROUGH_TOLERANCE 1e-6 /* enough for the sign of an exponent */

static const BwSettingSpec specs[] = {
  BW_SPEC_STATE,
  BW_SPEC_TIME,
  BW_SPEC_FROM,
  { "modes", BW_SETTING_INTEGER, N_ ("Highest mode"), N_ ("The highest mode to draw"), 1, 0.5 * INTERVALS - 1 },
  BW_SPEC_SAMPLES,
  BW_SPEC_TOLERANCE,
  BW_SPEC_GRID,
  { NULL },
};

/* [sample][mode], for modes below INTERVALS / 2. */
static double *
find_amplitudes (const BwModel *model, const BwTrajectory *run, guint state)
{
  g_autoptr (BwGrid) grid = bw_grid_new (model->space, INTERVALS);
  double *amplitudes = g_new0 (double, (gsize) run->n_samples *(INTERVALS / 2));
  double coefficients[INTERVALS + 2];

  for (gsize k = 0; k < run->n_samples; k++)
    {
      double *row = amplitudes + k * (INTERVALS / 2);

      bw_grid_to_modes (grid, run->values + (k * run->n_states + state) * run->n_positions, coefficients);
      for (guint c = 0; bw_grid_mode (grid, c) < INTERVALS / 2; c++)
        row[bw_grid_mode (grid, c)] = hypot (row[bw_grid_mode (grid, c)], coefficients[c]);
    }
  return amplitudes;
}

static double
largest_in (const double *amplitudes, guint mode, gsize from, gsize to)
{
  double largest = 0;

  for (gsize k = from; k < to; k++)
    largest = fmax (largest, amplitudes[k * (INTERVALS / 2) + mode]);
  return largest;
}

/* A mode above 0 that is too faint to count yet, but has risen through each of the last three quarters; or 0. */
static guint
find_rising_mode (const double *amplitudes, gsize count)
{
  const double mean = largest_in (amplitudes, 0, 3 * count / 4, count);

  for (guint mode = 1; mode < INTERVALS / 2; mode++)
    {
      const double late = largest_in (amplitudes, mode, 3 * count / 4, count),
                   middle = largest_in (amplitudes, mode, count / 2, 3 * count / 4);

      if (late > ROUNDING * mean && late > RISE * middle
          && middle > RISE * largest_in (amplitudes, mode, count / 4, count / 2))
        return mode;
    }
  return 0;
}

static gboolean
take_exponent (guint index, const BwLongTerm *late_run, gpointer exponent)
{
  *(double *) exponent = late_run->end.status == BW_STATUS_OK ? late_run->exponents->value : NAN;
  return TRUE;
}

/* Whether a disturbance that varies in space outgrows the uniform ones, by a factor e in the second half of the
 * run. The run may hold too little of it to tell. */
static gboolean
ripples_grow (BwSystem *system, BwRunOptions options, const BwJob *job)
{
  double exponents[2] = { NAN, NAN };
  options.tolerance = fmax (options.tolerance, ROUGH_TOLERANCE);
  for (guint k = 0; k < 2; k++)
    {
      const BwBatch batch = {
        .count = 1, .transient = 0.5, .n_exponents = 1, .done = take_exponent, .user_data = &exponents[k]
      };
      options.uniform = k == 1;
      bw_batch_run (system, &options, &batch, job);
      if (!(exponents[0] * options.duration / 2 > 1))
        return FALSE;
    }
  return (exponents[0] - fmax (exponents[1], 0)) * options.duration / 2 > 1;
}

/* Compares the last quarter of the run with the one before. Returns the strongest mode above 0. */
static guint
judge (BwResult *result, const double *amplitudes, gsize count, BwSystem *system, const BwRunOptions *options,
       const BwJob *job)
{
  double late[INTERVALS / 2], earlier;
  const char *verdict = "inhomogeneous";
  const guint rising = find_rising_mode (amplitudes, count);
  guint best = 1;

  for (guint mode = 0; mode < INTERVALS / 2; mode++)
    {
      late[mode] = largest_in (amplitudes, mode, 3 * count / 4, count);
      if (mode > 0 && late[mode] > late[best])
        best = mode;
    }
  earlier = largest_in (amplitudes, best, count / 2, 3 * count / 4);
  const gboolean looks_uniform = late[best] <= FAINTEST * late[0] || late[best] < FADING * earlier;
  if (looks_uniform && rising > 0)
    {
      g_autofree char *message = g_strdup_printf (
          _ ("Mode %u is still faint, but it is growing. Give the run a longer duration."), rising);

      best = rising;
      bw_result_stop (result, BW_STATUS_UNRESOLVED, message);
    }
  else if (looks_uniform && ripples_grow (system, *options, job))
    bw_result_stop (result, BW_STATUS_UNRESOLVED,
                    _ ("The run is still uniform, but a disturbance that varies in space would grow. Give it a "
                       "longer duration, or a start that is less even."));
  else if (late[best] <= FAINTEST * late[0])
    {
      verdict = "homogeneous";
      bw_figure_set_subtitle (result->figure, "%s", _ ("uniform in space"));
    }
  else if (looks_uniform)
    {
      verdict = "fading";
      bw_figure_set_subtitle (result->figure, _ ("mode %u is fading"), best);
    }
  else
    bw_figure_set_subtitle (result->figure, _ ("not uniform: mode %u has amplitude %s"), best,
                            bw_number_rounded (late[best], 3).text);
  bw_json_string (result->json, "verdict", verdict);
  bw_json_number (result->json, "strongest", best);
  bw_json_numbers (result->json, "amplitudes", late, INTERVALS / 2, 1);
  return late[best] > FAINTEST * late[0] ? best : 0;
}

/* A standing wave passes through zero twice a period, so each point is the largest in a window around it. */
static void
draw_envelope (BwFigure *figure, const BwTrajectory *run, const double *amplitudes, guint mode)
{
  g_autofree char *label = g_strdup_printf ("n = %u", mode);
  BwLayer *layer = bw_figure_add_line (figure, NULL, NULL, 0, BW_STYLE (.label = label, .color = (int) mode));
  const gsize count = run->n_samples, reach = count / (2 * WINDOWS), step = MAX (count / 200, 1);

  for (gsize k = 0; k < count; k += step)
    bw_layer_add_point (layer, run->t[k],
                        largest_in (amplitudes, mode, k - MIN (k, reach), MIN (k + reach + 1, count)));
}

static BwResult *
run_modes (const BwInput *input, const BwJob *job, GError **error)
{
  const guint state = bw_settings_get_index (input->settings, "state"), first = input->model->space->first_mode;

  g_autoptr (BwSystem) system = bw_input_new_system (input);
  g_autoptr (BwResult) result = bw_input_new_result (input);
  const BwRunOptions options = bw_time_view_choose_options (input, result, job);
  g_autoptr (BwTrajectory) run =
      bw_time_view_run (input, result, options, bw_time_view_samples (input, system, options.duration, 8000),
                        INTERVALS + 1, job, error);
  g_autofree char *label = g_strdup_printf (_ ("amplitude in %s"), input->model->states[state].symbol);
  g_autofree double *amplitudes = NULL;
  guint highest = 4;
  double top = 0;

  if (run == NULL)
    return NULL;
  amplitudes = find_amplitudes (input->model, run, state);
  result->figure = bw_figure_new (_ ("Spatial modes"));
  if (run->end.status == BW_STATUS_OK)
    {
      const guint strongest = judge (result, amplitudes, run->n_samples, system, &options, job);

      highest = MAX (strongest + 1, highest);
    }
  bw_settings_default_number (result->settings, "modes", highest);
  highest = (guint) bw_settings_get_integer (result->settings, "modes");
  bw_table_add_column (result->table, "t", NULL);
  for (guint mode = first; mode <= highest; mode++)
    {
      g_autofree char *name = g_strdup_printf ("mode_%u", mode), *heading = g_strdup_printf ("n = %u", mode);

      bw_table_add_column (result->table, name, heading);
      draw_envelope (result->figure, run, amplitudes, mode);
      top = fmax (top, largest_in (amplitudes, mode, 0, run->n_samples));
    }
  for (gsize k = 0; k < run->n_samples; k++)
    {
      bw_table_add_number (result->table, run->t[k]);
      bw_table_add_numbers (result->table, amplitudes + k * (INTERVALS / 2) + first, highest + 1 - first);
    }
  bw_time_view_set_time_axis (result->figure, BW_AXIS_X, input->model, run->t[0], options.duration);
  bw_figure_set_axis (result->figure, BW_AXIS_Y,
                      &(BwAxis){ .label = label, .log = TRUE, .lo = FAINTEST * top, .hi = 3 * top });
  return g_steal_pointer (&result);
}

const BwAnalysis bw_analysis_modes = {
  .name = "modes",
  .title = N_ ("Spatial modes"),
  .help = N_ ("The envelope of each spatial mode’s amplitude through the run. Mode 0 is the mean. In a homogeneous "
              "cycle every other mode dies away; in a standing wave or a pattern, one of them stays."),
  .specs = specs,
  .flags = BW_ANALYSIS_USES_NOISE,
  .applies = bw_time_view_require_domain,

  .run = run_modes,
};
