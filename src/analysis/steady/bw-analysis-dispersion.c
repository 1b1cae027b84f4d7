/* The growth rate of each spatial mode about one constant state. */
#include "analysis/steady/bw-choice.h"
#include "analysis/steady/bw-mode-text.h"
#include "analysis/steady/bw-steady.h"
#include "base/bw-number.h"

#include <math.h>

#define N_CURVE 120 /* points of the curve between the modes */
#define LEAST_MODES 8
#define MOST_MARKERS 100 /* with more modes than this, they make the curve themselves */

static const BwSettingSpec specs[] = {
  BW_SPEC_EQUILIBRIUM,
  { "modes", BW_SETTING_INTEGER, N_ ("Highest mode"), N_ ("By default, a little past the last that can grow"), 1,
    BW_MAX_MODE },
  { NULL },
};

/* The rightmost root at mode numbers that need not be whole. On a rectangle they count waves along the longer side.
 */
typedef struct
{
  const BwSystem *system;
  const double *state;
  guint count;
  double *modes, *growth, *frequency, *wavenumbers;
  BwModePair *pairs; /* of a rectangle's own modes, or NULL */
} Series;

static void
series_clear (Series *series)
{
  g_free (series->modes);
  g_free (series->growth);
  g_free (series->frequency);
  g_free (series->wavenumbers);
  g_free (series->pairs);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Series, series_clear)

static double
unit_wavenumber (BwSystem *system)
{
  return bw_system_get_model (system)->space->wavenumber (
      1, fmax (bw_system_length (system), bw_system_breadth (system)));
}

static void
compute_item (guint index, const BwJob *job, gpointer data)
{
  const Series *series = data;
  g_autoptr (BwSystem) system = bw_system_copy (series->system);
  g_autoptr (BwLinear) linear = bw_linear_new (bw_system_get_model (system));
  g_autoptr (GArray) roots = g_array_new (FALSE, FALSE, sizeof (BwRoot));
  if (!bw_linear_update (linear, system, series->state))
    return;

  linear->job = job;
  series->wavenumbers[index] = linear->wavenumber = series->modes[index] * unit_wavenumber (system);
  bw_roots_of_mode (linear,
                    series->modes[index] == 0     ? 0
                    : linear->space->is_rectangle ? bw_linear_probe (linear, pow (linear->wavenumber, 2))
                                                  : 1,
                    1, roots);
  if (roots->len == 0)
    return;
  series->growth[index] = creal (g_array_index (roots, BwRoot, 0).value);
  series->frequency[index] = fabs (cimag (g_array_index (roots, BwRoot, 0).value));
}

static void
series_allocate (Series *series, guint count)
{
  series->count = count;
  series->modes = g_new (double, count);
  series->growth = g_new (double, count);
  series->frequency = g_new (double, count);
  series->wavenumbers = g_new (double, count);
  for (guint i = 0; i < count; i++)
    series->growth[i] = series->frequency[i] = series->wavenumbers[i] = NAN;
}

static void
series_compute (Series *series, double first, double last, guint count, const BwJob *job)
{
  series_allocate (series, count);
  for (guint i = 0; i < count; i++)
    series->modes[i] = first + (last - first) * i / (count - 1);
  bw_job_for_each (job, count, compute_item, series);
}

/* Every pair up to the wavenumber of mode @last along the longer side, and a few at least. FALSE where there are
 * too many to list. */
static gboolean
series_compute_pairs (Series *series, BwSystem *system, guint last, const BwJob *job)
{
  const BwSpace *space = bw_system_get_model (system)->space;
  const double length = bw_system_length (system), breadth = bw_system_breadth (system),
               longer = fmax (length, breadth);
  g_autoptr (GArray) listed = bw_mode_pairs_list (space, length / breadth);
  const BwModePair *pairs = &g_array_index (listed, BwModePair, space->first_mode);
  const guint most = listed->len - space->first_mode;
  guint count = 0;

  for (; count < most; count++)
    {
      const double square = bw_mode_pair_square (pairs[count], longer / length, longer / breadth);

      if (count > 1 && square > pow (last, 2) && !bw_mode_squares_agree (square, pow (last, 2)))
        break;
    }
  series_allocate (series, count);
  series->pairs = g_memdup2 (pairs, count * sizeof *pairs);
  for (guint i = 0; i < count; i++)
    series->modes[i] = sqrt (bw_mode_pair_square (pairs[i], longer / length, longer / breadth));
  bw_job_for_each (job, count, compute_item, series);
  return count < most;
}

static const double *
abscissae_of (const Series *series)
{
  return bw_system_get_model (series->system)->space->is_rectangle ? series->wavenumbers : series->modes;
}

/* The mode along the longer side that has the wavenumber of @mode, or the next. */
static guint
count_waves (const BwLinear *linear, BwSystem *system, guint mode)
{
  return linear->space->is_rectangle ? (guint) fmin (
             ceil (sqrt (bw_linear_wavenumber_squared (linear, mode)) / unit_wavenumber (system)), BW_MAX_MODE)
                                     : mode;
}

/* Half as far again as the last mode that grows, or else as the one that decays most slowly. */
static guint
choose_last_mode (const BwEquilibrium *point, BwSystem *system)
{
  const BwSpectrum *spectrum = point->spectrum;
  g_autoptr (BwLinear) linear = bw_linear_new (bw_system_get_model (system));
  const gboolean is_defined = bw_linear_update (linear, system, point->state);
  guint last = 0;
  if (!is_defined)
    return LEAST_MODES;
  for (guint i = 0; i < MIN (spectrum->roots->len, MAX (spectrum->n_unstable, 1)); i++)
    last = MAX (last, count_waves (linear, system, g_array_index (spectrum->roots, BwRoot, i).mode));
  last += last / 2;
  if (last == 0 || !spectrum->complete || point->stable)
    last = MAX (last,
                count_waves (linear, system, MIN (bw_roots_last_mode (linear), linear->longest > 0 ? 200 : 2000)));
  return CLAMP (last, LEAST_MODES, BW_MAX_MODE);
}

static void
draw_modes (BwFigure *figure, const Series *modes)
{
  for (int oscillating = 0; oscillating <= 1; oscillating++)
    {
      BwLayer *layer = NULL;
      for (guint i = 0; i < modes->count; i++)
        {
          if (isnan (modes->growth[i]) || (modes->frequency[i] > 0) != oscillating)
            continue;
          if (!layer)
            layer = bw_figure_add_markers (
                figure, NULL, NULL, 0,
                BW_STYLE (.label = oscillating ? _ ("oscillating") : _ ("not oscillating"), .color = oscillating,
                          .shape = oscillating ? BW_SHAPE_DIAMOND : BW_SHAPE_CIRCLE,
                          .size = modes->count > MOST_MARKERS ? 0.4 : 1));
          bw_layer_add_point (layer, abscissae_of (modes)[i], modes->growth[i]);
        }
    }
}

static void
add_findings (BwResult *result, const Series *modes, const BwEquilibrium *point)
{
  const BwModel *model = bw_system_get_model (modes->system);
  guint growing = 0, fastest = 0, missing = 0;
  for (guint i = 0; i < modes->count; i++)
    {
      growing += modes->growth[i] > 0;
      missing += isnan (modes->growth[i]) != 0;
      fastest = modes->growth[i] > modes->growth[fastest] ? i : fastest;
    }
  if (missing > 0)
    bw_result_stop (result, BW_STATUS_UNRESOLVED, _ ("The roots of some modes could not be found."));
  if (point->spectrum->stability == BW_STABILITY_STABLE)
    bw_result_add_finding (result, _ ("Every mode decays."));
  else if (point->spectrum->stability == BW_STABILITY_UNSTABLE && growing > 0)
    bw_result_add_finding (
        result, _ ("Growing modes among those shown: %u. The fastest is mode %s, at the rate %s."), growing,
        modes->pairs != NULL ? bw_mode_pair_text (modes->pairs[fastest]).text
                             : bw_mode_text (model, (guint) modes->modes[fastest]).text,
        bw_number_rounded (modes->growth[fastest], 4).text);
}

static void
write_modes (BwResult *result, const Series *modes)
{
  if (modes->pairs == NULL)
    bw_json_numbers (result->json, "modes", modes->modes, modes->count, 1);
  else
    {
      bw_json_begin_array (result->json, "modes");
      for (guint i = 0; i < modes->count; i++)
        bw_json_mode_pair (result->json, NULL, modes->pairs[i]);
      bw_json_end (result->json);
    }
  bw_json_numbers (result->json, "wavenumbers", modes->wavenumbers, modes->count, 1);
  bw_json_numbers (result->json, "growth", modes->growth, modes->count, 1);
  bw_json_numbers (result->json, "omega", modes->frequency, modes->count, 1);
  for (guint i = 0; i < modes->count; i++)
    {
      if (modes->pairs == NULL)
        bw_table_add_number (result->table, modes->modes[i]);
      else
        bw_table_add_numbers (result->table, (double[]){ modes->pairs[i].x, modes->pairs[i].y }, 2);
      bw_table_add_numbers (result->table,
                            (double[]){ modes->wavenumbers[i], modes->growth[i], modes->frequency[i] }, 3);
    }
}

static void
show_modes (BwResult *result, BwSystem *system, const BwEquilibrium *point, const BwJob *job)
{
  const BwModel *model = bw_system_get_model (system);
  g_auto (Series) modes = { .system = system, .state = point->state };
  g_auto (Series) curve = { .system = system, .state = point->state };
  g_autofree char *name = bw_state_describe (model, point->state);
  guint first = model->space->first_mode;
  bw_settings_default_number (result->settings, "modes", choose_last_mode (point, system));
  guint last = MAX (first + 1, (guint) bw_settings_get_integer (result->settings, "modes"));

  if (!model->space->is_rectangle)
    series_compute (&modes, first, last, last - first + 1, job);
  else if (!series_compute_pairs (&modes, system, last, job))
    bw_result_add_notice (result, _ ("Only the first %u pairs of modes are shown."), modes.count);
  if (modes.count <= MOST_MARKERS)
    {
      series_compute (&curve, modes.modes[0], modes.modes[modes.count - 1], N_CURVE, job);
      bw_figure_add_line (result->figure, abscissae_of (&curve), curve.growth, curve.count,
                          BW_STYLE (.color = BW_COLOR_MUTED));
    }
  draw_modes (result->figure, &modes);
  bw_figure_set_subtitle (result->figure, "%s", name);
  add_findings (result, &modes, point);

  bw_json_state (result->json, "state", model, point->state);
  write_modes (result, &modes);
}

static gboolean
applies (const BwModel *model, GError **error)
{
  return bw_require (model->space->has_domain, _ ("Growth rates by mode need a model with a domain."), error)
         && bw_require_equilibria (model, error);
}

static BwResult *
run (const BwInput *input, const BwJob *job, GError **error)
{
  g_autoptr (BwSystem) system = bw_input_new_system (input);
  g_autoptr (BwEquilibria) equilibria = bw_equilibria_find (system, 1, job);
  BwResult *result = bw_input_new_result (input);
  const BwEquilibrium *point = bw_equilibria_choose (equilibria, system, result, job);

  result->figure = bw_figure_new (_ ("Growth rate by mode"));
  bw_figure_set_axis (result->figure, BW_AXIS_X,
                      input->model->space->is_rectangle ? &(BwAxis){ .label = _ ("wavenumber k") }
                                                        : &(BwAxis){ .label = _ ("mode n"), .integer = TRUE });
  bw_figure_set_axis (result->figure, BW_AXIS_Y, &(BwAxis){ .label = _ ("largest Re λ"), .zero = TRUE });
  bw_figure_add_rule (result->figure, BW_AXIS_Y, 0, NULL);
  bw_table_add_mode_columns (result->table, input->model, "mode", _ ("mode"));
  bw_table_add_column (result->table, "wavenumber", "k");
  bw_table_add_column (result->table, "growth", "Re λ");
  bw_table_add_column (result->table, "omega", "Im λ");
  bw_equilibria_report (equilibria, input->model, result);
  if (point)
    {
      g_autoptr (BwSystem) held = bw_totals_hold (system, NULL, 0, NULL);
      show_modes (result, held, point, job);
    }
  return result;
}

const BwAnalysis bw_analysis_dispersion = {
  .name = "dispersion",
  .title = N_ ("Growth rate by mode"),
  .help =
      N_ ("How fast a small disturbance of each spatial mode grows about one constant state. Modes above the line "
          "grow. The grey curve shows the wavenumbers between those that the domain allows."),
  .specs = specs,
  .flags = BW_ANALYSIS_TAKES_RECTANGLES,
  .applies = applies,
  .run = run,
};
