/* One periodic orbit at the current parameters, with its Floquet multipliers. */
#include "analysis/cycles/bw-cycles-study.h"
#include "base/bw-number.h"
#include "numerics/waves/bw-wave-floquet.h"

#include <math.h>

#define POINTS_PER_INTERVAL 8
#define MAX_LISTED_MODES 8 /* in the legend */
#define FARTHEST 4         /* a larger multiplier is drawn at this distance */

typedef enum
{
  VIEW_PROFILE,
  VIEW_PHASE,
  VIEW_MULTIPLIERS,
} View;

static const BwChoice views[] = {
  { "profile", N_ ("Profile") }, { "phase", N_ ("Phase portrait") }, { "multipliers", N_ ("Multipliers") }, { NULL }
};

static const BwSettingSpec specs[] = {
  { "view", BW_SETTING_CHOICE, N_ ("View"), N_ ("What to plot of the orbit"), .fallback = "profile",
    .choices = views },
  BW_SPEC_STATE,
  { "orbit", BW_SETTING_INTEGER, N_ ("Orbit"), N_ ("Which of the orbits that coexist here, by falling period"), 1,
    10000 },
  { "near", BW_SETTING_NUMBER, N_ ("Nearest to"),
    N_ ("Choose the orbit whose period, minimum or maximum is nearest this number") },
  { "vary", BW_SETTING_SWEEP, N_ ("Sweep"),
    N_ ("The parameter along which orbits are traced to the current value") },
  BW_SPEC_SIMULATION,
  BW_SPEC_DOUBLINGS,
  BW_SPEC_MODES,
  { "born", BW_SETTING_NUMBER, N_ ("Branch born at"),
    N_ ("Follow only the branch of the last mode that starts nearest this value, which is quicker") },
  BW_SPEC_CYCLE_TOLERANCE,
  { NULL },
};

static void
defaults (BwSettings *settings, BwSystem *system)
{
  bw_settings_default_delay_sweep (settings, "vary");
}

static int
by_falling_period (gconstpointer a, gconstpointer b)
{
  double difference = ((const BwOrbit *) b)->period - ((const BwOrbit *) a)->period;

  return (difference > 0) - (difference < 0);
}

static GArray *
list_orbits (const BwCyclesStudy *study)
{
  GArray *orbits = bw_cycles_list_orbits (study);

  for (guint i = orbits->len; i-- > 0 && !isnan (study->born);)
    if (g_array_index (orbits, BwOrbit, i).wave == NULL)
      g_array_remove_index (orbits, i);
  g_array_sort (orbits, by_falling_period);
  return orbits;
}

/* The waves' multipliers are costly, and are found only when they are needed. */
typedef struct
{
  const BwCyclesStudy *study;
  GArray *orbits;
  GPtrArray *floquets; /* by orbit */
} Candidates;

static void
judge (guint index, const BwJob *job, gpointer data)
{
  const Candidates *candidates = data;
  BwOrbit *orbit = &g_array_index (candidates->orbits, BwOrbit, index);

  if (orbit->floquet == NULL)
    orbit->floquet = g_ptr_array_index (candidates->floquets, index) =
        bw_wave_floquet_list (candidates->study->waves->habitat, orbit->wave, job);
}

/* The one asked for, or else the first stable one. */
static guint
choose (Candidates *candidates, const BwJob *job)
{
  const BwSettings *settings = candidates->study->input->settings;
  const GArray *orbits = candidates->orbits;
  guint state = bw_settings_get_index (settings, "state"), best = 0;
  double near = bw_settings_get_number (settings, "near"), least = INFINITY;

  if (bw_settings_has (settings, "orbit"))
    return MIN ((guint) bw_settings_get_integer (settings, "orbit"), orbits->len) - 1;
  for (guint i = 0; i < orbits->len && least > 0; i++)
    {
      const BwOrbit *orbit = &g_array_index (orbits, BwOrbit, i);
      double gap = fmin (fabs (orbit->period - near),
                         fmin (fabs (orbit->min[state] - near), fabs (orbit->max[state] - near)));

      if (!bw_settings_has (settings, "near"))
        {
          judge (i, job, candidates);
          gap = orbit->floquet->stability != BW_STABILITY_STABLE;
        }
      best = gap < least ? i : best;
      least = fmin (gap, least);
    }
  return best;
}

static BwTimetable
timetable_of (const BwCycle *cycle, BwSystem *system)
{
  BwTimetable timetable = { 0 };

  if (bw_cycle_is_forced (cycle))
    bw_forcing_read (&cycle->forcing, system, bw_cycle_value (cycle), &timetable);
  return timetable;
}

/* Rows of the time and the states, over one period and back to the start. */
static double *
sample_profile (const BwCycle *cycle, BwSystem *system, guint *count)
{
  const BwDynamics *dynamics = bw_system_get_model (system)->dynamics;
  const BwTimetable timetable = timetable_of (cycle, system);
  guint parts = bw_dynamics_is_continuous (dynamics) ? MAX (POINTS_PER_INTERVAL, 256 / cycle->n_intervals) : 1,
        width = 1 + cycle->n_states;
  double *rows = g_new (double, (cycle->n_intervals * parts + 1) * width);

  *count = cycle->n_intervals * parts + 1;
  for (guint i = 0; i < *count; i++)
    {
      const double *knot = cycle->knots + i / parts;
      double s = i % parts == 0 ? knot[0] : knot[0] + (knot[1] - knot[0]) * (i % parts) / parts;

      rows[i * width] = bw_cycle_is_forced (cycle)
                            ? bw_timetable_moment (&timetable, cycle->forcing.laps, s, s).time
                            : bw_dynamics_nearest_time (dynamics, s * bw_cycle_period (cycle));
      bw_cycle_state (cycle, s, rows + i * width + 1);
    }
  return rows;
}

static BwFigure *
multipliers_figure (const BwFloquet *floquet, gboolean by_mode)
{
  BwFigure *figure = bw_figure_new (_ ("Floquet multipliers"));

  bw_figure_set_axis (figure, BW_AXIS_X, &(BwAxis){ .label = "Re μ" });
  bw_figure_set_axis (figure, BW_AXIS_Y, &(BwAxis){ .label = "Im μ" });
  bw_figure_set_equal_aspect (figure, TRUE);
  bw_figure_add_circle (figure, 0, 0, 1, BW_STYLE (.color = BW_COLOR_MUTED));
  if (isfinite (floquet->trivial) && fabs (floquet->trivial) < FARTHEST)
    bw_figure_add_marker (figure, floquet->trivial, 0,
                          BW_STYLE (.label = _ ("trivial"), .color = BW_COLOR_INK, .shape = BW_SHAPE_PLUS));
  for (guint i = 0; i < floquet->multipliers->len; i++)
    {
      const BwRoot *root = &g_array_index (floquet->multipliers, BwRoot, i);
      double size = cabs (root->value), shrink = size > FARTHEST ? FARTHEST / size : 1;
      g_autofree char *mode = g_strdup_printf (root->mode < MAX_LISTED_MODES ? _ ("mode %u") : _ ("modes ≥ %u"),
                                               MIN (root->mode, MAX_LISTED_MODES));
      g_autofree char *tag = g_strdup_printf ("|μ| = %s", bw_number_rounded (size, 3).text);
      BwStyle style = { .label = size > 1 ? _ ("outside") : _ ("inside"),
                        .color = size > 1 ? BW_COLOR_UNSTABLE : BW_COLOR_STABLE,
                        .hover = tag };

      if (by_mode)
        style = (BwStyle){ .label = mode,
                           .color = root->mode < MAX_LISTED_MODES ? (int) root->mode : BW_COLOR_MUTED,
                           .shape = MIN (root->mode, MAX_LISTED_MODES) % 6,
                           .hover = tag };
      if (shrink < 1)
        {
          style.fill = BW_FILL_HOLLOW;
          style.text = tag;
          bw_figure_add_notice (figure, _ ("Hollow multipliers lie farther out than they are drawn."));
        }
      bw_figure_add_marker (figure, shrink * creal (root->value), shrink * cimag (root->value), &style);
    }
  return figure;
}

/* The state against time; or the next state against it, or for one state its own past. */
static BwFigure *
orbit_figure (const BwInput *input, BwSystem *system, const BwOrbit *orbit, const double *rows, guint count)
{
  const BwCycle *cycle = orbit->cycle;
  const BwModel *model = input->model;
  guint n = model->n_states, a = bw_settings_get_index (input->settings, "state"), b = (a + 1) % model->n_listed;
  const BwTimetable timetable = timetable_of (cycle, system);
  gboolean joined = bw_dynamics_is_continuous (model->dynamics);
  gboolean phase = bw_settings_get_index (input->settings, "view") == VIEW_PHASE;
  double lag = a != b ? 0 : fmax (model->dynamics->tick, bw_system_longest_delay (system));
  BwFigure *figure = bw_figure_new (_ ("Periodic orbit"));
  BwLayer *line = bw_figure_add_line (
      figure, NULL, NULL, 0,
      BW_STYLE (.color = BW_COLOR_CYCLE, .arrows = phase && joined ? 3 : 0, .size = !joined ? 0.5 : 0));
  BwLayer *marks =
      !joined ? bw_figure_add_markers (figure, NULL, NULL, 0, BW_STYLE (.color = BW_COLOR_CYCLE)) : NULL;

  if (phase)
    bw_orbit_set_portrait_axes (figure, model, orbit, a, lag);
  else
    {
      bw_figure_set_axis (figure, BW_AXIS_X, &(BwAxis){ .label = "t", .tight = joined, .integer = !joined });
      bw_figure_set_axis (
          figure, BW_AXIS_Y,
          &(BwAxis){ .label = model->states[a].symbol, .log = bw_orbit_wants_logarithm (orbit, a) });
    }
  for (const double *row = rows; row < rows + count * (1 + n); row += 1 + n)
    {
      double lagged[BW_MAX_CYCLE_STATES];

      if (lag == 0)
        memcpy (lagged, row + 1, n * sizeof (double));
      else
        bw_cycle_state (cycle,
                        bw_cycle_is_forced (cycle)
                            ? bw_timetable_phase (&timetable, cycle->forcing.laps, row[0] - lag, FALSE)
                            : (row[0] - lag) / bw_cycle_period (cycle),
                        lagged);
      bw_layer_add_point (line, phase ? row[1 + a] : row[0], phase ? lagged[b] : row[1 + a]);
      if (marks != NULL)
        bw_layer_add_point (marks, phase ? row[1 + a] : row[0], phase ? lagged[b] : row[1 + a]);
    }
  return figure;
}

static char *
describe (const BwOrbit *orbit, guint index, guint count)
{
  const BwFloquet *floquet = orbit->floquet;
  BwNumberText period = bw_number_rounded (orbit->period, 6);
  guint n = floquet->n_unstable;

  if (floquet->stability == BW_STABILITY_UNSTABLE)
    return g_strdup_printf (
        floquet->complete ? ngettext ("Orbit %u of %u has period %s and %u unstable multiplier.",
                                      "Orbit %u of %u has period %s and %u unstable multipliers.", n)
                          : ngettext ("Orbit %u of %u has period %s and at least %u unstable multiplier.",
                                      "Orbit %u of %u has period %s and at least %u unstable multipliers.", n),
        index + 1, count, period.text, n);
  return g_strdup_printf (floquet->stability == BW_STABILITY_STABLE
                              ? _ ("Orbit %u of %u has period %s and is stable.")
                          : floquet->stability == BW_STABILITY_CRITICAL
                              ? _ ("Orbit %u of %u has period %s and a multiplier on the unit circle.")
                              : _ ("Orbit %u of %u has period %s, and its stability could not be told."),
                          index + 1, count, period.text);
}

static void
write_profile (const BwModel *model, const double *rows, guint count, BwResult *result)
{
  guint width = 1 + model->n_states;

  bw_json_numbers (result->json, "t", rows, count, width);
  bw_table_add_column (result->table, "t", "t");
  bw_json_begin_object (result->json, "states");
  for (guint a = 0; a < model->n_listed; a++)
    {
      bw_json_numbers (result->json, model->states[a].name, rows + 1 + a, count, width);
      bw_table_add_column (result->table, model->states[a].name, model->states[a].symbol);
    }
  bw_json_end (result->json);
  for (gsize k = 0; k < count; k++)
    bw_table_add_numbers (result->table, rows + k * width, 1 + model->n_listed);
}

static BwTable *
multipliers_table (const BwFloquet *floquet, gboolean by_mode)
{
  BwTable *table = bw_table_new ();

  bw_table_add_column (table, "re", "Re μ");
  bw_table_add_column (table, "im", "Im μ");
  bw_table_add_column (table, "modulus", "|μ|");
  bw_table_add_column (table, "mode", _ ("Mode"));
  for (guint i = 0; i < floquet->multipliers->len; i++)
    {
      const BwRoot *root = &g_array_index (floquet->multipliers, BwRoot, i);

      bw_table_add_numbers (table,
                            (const double[]){ creal (root->value), cimag (root->value), cabs (root->value),
                                              by_mode ? (double) root->mode : NAN },
                            4);
    }
  return table;
}

static BwFigure *
show_cycle (const BwInput *input, BwSystem *system, const BwOrbit *orbit, BwResult *result)
{
  guint count;
  g_autofree double *rows = sample_profile (orbit->cycle, system, &count);

  write_profile (input->model, rows, count, result);
  return orbit_figure (input, system, orbit, rows, count);
}

static void
show_orbit (const BwInput *input, const GArray *orbits, guint index, BwResult *result)
{
  const BwOrbit *orbit = &g_array_index (orbits, BwOrbit, index);
  const View view = bw_settings_get_index (input->settings, "view");
  g_autoptr (BwSystem) system = bw_input_new_system (input);
  g_autofree char *sentence = describe (orbit, index, orbits->len);

  bw_json_number (result->json, "orbit", index + 1);
  bw_cycles_write_orbit (result->json, input->model, orbit);
  bw_result_add_finding (result, "%s", sentence);

  g_autoptr (BwFigure) figure = orbit->wave != NULL
                                    ? bw_wave_show (system, orbit, bw_settings_get_index (input->settings, "state"),
                                                    view == VIEW_PHASE, result)
                                    : show_cycle (input, system, orbit, result);

  result->points = multipliers_table (orbit->floquet, orbit->cycle != NULL);
  result->figure = multipliers_figure (orbit->floquet, orbit->cycle != NULL && input->model->space->has_domain);
  if (view != VIEW_MULTIPLIERS)
    {
      bw_figure_take_companion (figure, result->figure);
      result->figure = g_steal_pointer (&figure);
    }
  else if (result->table != NULL)
    {
      bw_table_free (result->table);
      result->table = multipliers_table (orbit->floquet, orbit->cycle != NULL);
    }
  bw_figure_set_subtitle (result->figure, "%s", sentence);
}

static void
show_none (const BwCyclesStudy *study, BwResult *result)
{
  const char *message = bw_cycles_seeks_nothing (study) ? bw_cycles_advise_modes ()
                        : !isnan (study->born)          ? _ ("That branch has no orbit at these parameters.")
                        : study->cycles->neutral->len > 0
                            ? _ ("No isolated periodic orbit was found at these parameters.")
                            : _ ("No periodic orbit was found at these parameters.");

  if (study->input->model->space->has_domain && study->modes == 0)
    bw_result_add_notice (result, _ ("Only spatially homogeneous orbits are sought."));
  result->figure = bw_figure_new (_ ("Periodic orbit"));
  bw_figure_set_empty_message (result->figure, message);
  bw_result_add_finding (result, "%s", message);
}

static BwResult *
run (const BwInput *input, const BwJob *job, GError **error)
{
  g_auto (BwCyclesStudy) study = { 0 };

  bw_cycles_study_init (&study, input);

  const double value = input->parameters[study.sweep.parameter];

  study.sweep.lo = fmin (study.sweep.lo, value);
  study.sweep.hi = fmax (study.sweep.hi, value);
  study.options.at = &value;
  study.options.n_at = 1;
  study.options.samples_only = TRUE;
  if (study.modes > 0 && bw_settings_has (input->settings, "born"))
    study.born = bw_settings_get_number (input->settings, "born");
  if (!bw_cycles_study_compute (&study, FALSE, job, error))
    return NULL;

  g_autoptr (GArray) orbits = list_orbits (&study);
  g_autoptr (GPtrArray) floquets = g_ptr_array_new_with_free_func ((GDestroyNotify) bw_floquet_free);
  Candidates candidates = { .study = &study, .orbits = orbits, .floquets = floquets };
  BwResult *result = bw_input_new_result (input);

  g_ptr_array_set_size (floquets, (int) orbits->len);
  bw_cycles_add_caveats (&study, result);
  bw_json_number (result->json, "count", orbits->len);
  if (orbits->len > 0)
    {
      const guint index = choose (&candidates, job);

      judge (index, job, &candidates);
      show_orbit (input, orbits, index, result);
    }
  else
    show_none (&study, result);
  if (bw_job_is_cancelled (job))
    bw_result_stop (result, BW_STATUS_CANCELLED, NULL);
  else if (study.waves != NULL)
    bw_cycles_add_omissions (&study, result);
  return result;
}

const BwAnalysis bw_analysis_cycle = {
  .name = "cycle",
  .title = N_ ("One periodic orbit"),
  .help = N_ ("Shows one of the periodic orbits that exist at the current parameters, stable or not, beside its "
              "Floquet multipliers. The orbit is stable if they all lie inside the unit circle, apart from the "
              "trivial one at 1, whose distance from 1 is the error. An orbit that varies in space is shown as a "
              "heatmap of one period."),
  .specs = specs,
  .applies = bw_cycles_apply,
  .defaults = defaults,
  .run = run,
};
