/* The growth rate of each spatial mode about one constant state. */
#include "analysis/steady/bw-choice.h"
#include "analysis/steady/bw-steady.h"
#include "base/bw-number.h"

#include <math.h>

#define N_CURVE 120      /* points of the curve between the modes */
#define MOST_MARKERS 100 /* with more modes than this, they make the curve themselves */

static const BwSettingSpec specs[] = {
  BW_SPEC_EQUILIBRIUM,
  { "modes", BW_SETTING_INTEGER, N_ ("Highest mode"), N_ ("By default, a little past the last that can grow"), 1,
    BW_MAX_MODE },
  { NULL },
};

/* The rightmost root at evenly spaced mode numbers, which need not be whole. */
typedef struct
{
  const BwSystem *system;
  const double *state;
  guint count;
  double *modes, *growth, *frequency, *wavenumbers;
} Series;

static void
series_clear (Series *series)
{
  g_free (series->modes);
  g_free (series->growth);
  g_free (series->frequency);
  g_free (series->wavenumbers);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Series, series_clear)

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
  series->wavenumbers[index] = linear->wavenumber *= series->modes[index];
  bw_roots_of_mode (linear, series->modes[index] > 0, 1, roots);
  if (roots->len == 0)
    return;
  series->growth[index] = creal (g_array_index (roots, BwRoot, 0).value);
  series->frequency[index] = fabs (cimag (g_array_index (roots, BwRoot, 0).value));
}

static void
series_compute (Series *series, double first, double last, guint count, const BwJob *job)
{
  series->count = count;
  series->modes = g_new (double, count);
  series->growth = g_new (double, count);
  series->frequency = g_new (double, count);
  series->wavenumbers = g_new (double, count);
  for (guint i = 0; i < count; i++)
    {
      series->modes[i] = first + (last - first) * i / (count - 1);
      series->growth[i] = series->frequency[i] = series->wavenumbers[i] = NAN;
    }
  bw_job_for_each (job, count, compute_item, series);
}

/* Half as far again as the last mode that grows, or else as the one that decays most slowly. */
static guint
choose_last_mode (const BwEquilibrium *point, BwSystem *system)
{
  const BwSpectrum *spectrum = point->spectrum;
  g_autoptr (BwLinear) linear = bw_linear_new (bw_system_get_model (system));
  guint last = 0;
  for (guint i = 0; i < MIN (spectrum->roots->len, MAX (spectrum->n_unstable, 1)); i++)
    last = MAX (last, g_array_index (spectrum->roots, BwRoot, i).mode);
  last += last / 2;
  if (bw_linear_update (linear, system, point->state) && (last == 0 || !spectrum->complete || point->stable))
    last = MAX (last, MIN (bw_roots_last_mode (linear), linear->longest > 0 ? 200 : 2000));
  return CLAMP (last, 8, BW_MAX_MODE);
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
          bw_layer_add_point (layer, modes->modes[i], modes->growth[i]);
        }
    }
}

static void
add_findings (BwResult *result, const Series *modes, const BwEquilibrium *point)
{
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
        result, _ ("Growing modes among those shown: %u. The fastest is mode %u, at the rate %s."), growing,
        (guint) modes->modes[fastest], bw_number_rounded (modes->growth[fastest], 4).text);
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

  series_compute (&modes, first, last, last - first + 1, job);
  if (modes.count <= MOST_MARKERS)
    {
      series_compute (&curve, first, last, N_CURVE, job);
      bw_figure_add_line (result->figure, curve.modes, curve.growth, curve.count,
                          BW_STYLE (.color = BW_COLOR_MUTED));
    }
  draw_modes (result->figure, &modes);
  bw_figure_set_subtitle (result->figure, "%s", name);
  add_findings (result, &modes, point);

  bw_json_state (result->json, "state", model, point->state);
  bw_json_numbers (result->json, "modes", modes.modes, modes.count, 1);
  bw_json_numbers (result->json, "wavenumbers", modes.wavenumbers, modes.count, 1);
  bw_json_numbers (result->json, "growth", modes.growth, modes.count, 1);
  bw_json_numbers (result->json, "omega", modes.frequency, modes.count, 1);
  for (guint i = 0; i < modes.count; i++)
    bw_table_add_numbers (
        result->table, (double[]){ modes.modes[i], modes.wavenumbers[i], modes.growth[i], modes.frequency[i] }, 4);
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
  bw_figure_set_axis (result->figure, BW_AXIS_X, &(BwAxis){ .label = _ ("mode n"), .integer = TRUE });
  bw_figure_set_axis (result->figure, BW_AXIS_Y, &(BwAxis){ .label = _ ("largest Re λ"), .zero = TRUE });
  bw_figure_add_rule (result->figure, BW_AXIS_Y, 0, NULL);
  bw_table_add_column (result->table, "mode", _ ("mode"));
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
  .applies = applies,
  .run = run,
};
