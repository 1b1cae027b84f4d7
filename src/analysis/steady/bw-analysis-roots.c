/* The characteristic roots of one equilibrium in the complex plane, or a map's multipliers. */
#include "analysis/steady/bw-choice.h"
#include "analysis/steady/bw-mode-text.h"
#include "analysis/steady/bw-steady.h"

#include <math.h>

#define MOST_MODES_NAMED 7
#define LEAST_HALF_WIDTH 0.25 /* of the real axis, over the rightmost pair's frequency */

static const BwSettingSpec specs[] = {
  BW_SPEC_EQUILIBRIUM,
  { "follow", BW_SETTING_BOOLEAN, N_ ("Follow the run"),
    N_ ("Without a number, take the equilibrium nearest to where the run goes"), .fallback = "false" },
  { "count", BW_SETTING_INTEGER, N_ ("Roots"),
    N_ ("How many roots to give at least, where a delay or a domain makes them endless"), 1, 200, "40" },
  { NULL },
};

static BwFigure *
new_plane (const BwModel *model)
{
  BwFigure *figure = bw_figure_new (_ (model->dynamics->words->roots));
  double radius = model->dynamics->still_root; /* of the boundary of stability; 0 for the imaginary axis */
  bw_figure_set_axis (figure, BW_AXIS_X,
                      &(BwAxis){ .label = model->dynamics->words->root_symbols[0], .zero = TRUE });
  bw_figure_set_axis (figure, BW_AXIS_Y,
                      &(BwAxis){ .label = model->dynamics->words->root_symbols[1], .zero = TRUE });
  bw_figure_set_equal_aspect (figure, radius > 0);
  if (radius > 0)
    bw_figure_add_circle (figure, 0, 0, radius, BW_STYLE (.color = BW_COLOR_MUTED));
  else
    bw_figure_add_rule (figure, BW_AXIS_X, 0, NULL);
  return figure;
}

/* In space colour and shape show the mode; otherwise they show stability. */
static void
draw_root (BwFigure *figure, const BwRoot *root, const BwModel *model, const BwSpectrum *spectrum, guint index)
{
  gboolean unstable = index < spectrum->n_unstable,
           neutral = !unstable && index < spectrum->n_unstable + spectrum->n_critical;
  g_autofree char *mode = g_strdup_printf (_ ("mode %s"), bw_mode_text (model, root->mode).text);
  BwStyle style = { .label = unstable  ? _ ("unstable")
                             : neutral ? _ ("neutral")
                                       : _ ("stable"),
                    .color = unstable  ? BW_COLOR_UNSTABLE
                             : neutral ? BW_COLOR_SPECIAL
                                       : BW_COLOR_STABLE,
                    .fill = unstable ? BW_FILL_HOLLOW : BW_FILL_SOLID };
  if (model->space->has_domain)
    style = root->mode < MOST_MODES_NAMED
                ? (BwStyle){ .label = mode, .color = root->mode, .shape = root->mode }
                : (BwStyle){ .label = _ ("higher modes"), .color = BW_COLOR_MUTED, .hover = mode, .size = 0.7 };
  bw_figure_add_marker (figure, creal (root->value), cimag (root->value), &style);
}

/* Automatic limits would magnify the real part of a lone pair near a Hopf point, down to its rounding error, and
 * draw the pair far from the axis that it is crossing. */
static void
keep_least_width (BwFigure *figure, const GArray *roots)
{
  double half = roots->len > 0 ? LEAST_HALF_WIDTH * fabs (cimag (g_array_index (roots, BwRoot, 0).value)) : 0;
  for (guint i = 0; i < roots->len; i++)
    if (fabs (creal (g_array_index (roots, BwRoot, i).value)) >= 0.9 * half)
      return;
  bw_figure_set_axis (figure, BW_AXIS_X, &(BwAxis){ .label = "Re λ", .lo = -half, .hi = half, .zero = TRUE });
}

static void
show_roots (BwResult *result, const BwEquilibrium *point, const BwModel *model)
{
  const GArray *roots = point->spectrum->roots;
  g_autofree char *name = bw_state_describe (model, point->state);
  bw_figure_set_subtitle (result->figure, "%s: %s", name, bw_equilibrium_type_describe (point->type));
  bw_equilibrium_report (point, model, result);
  bw_equilibrium_write (point, model, result->json);
  if (model->dynamics->still_root == 0)
    keep_least_width (result->figure, roots);

  /* Low modes first, which puts the legend in order. */
  for (guint pass = 0; pass <= MOST_MODES_NAMED; pass++)
    for (guint i = 0; i < roots->len; i++)
      if (MIN (g_array_index (roots, BwRoot, i).mode, MOST_MODES_NAMED) == pass)
        draw_root (result->figure, &g_array_index (roots, BwRoot, i), model, point->spectrum, i);
  for (guint i = 0; i < roots->len; i++)
    {
      const BwRoot *root = &g_array_index (roots, BwRoot, i);
      bw_table_add_numbers (result->table,
                            (double[]){ creal (root->value), cimag (root->value), cabs (root->value) }, 3);
      bw_table_add_mode (result->table, model, root->mode);
    }
}

static BwResult *
run (const BwInput *input, const BwJob *job, GError **error)
{
  const BwModel *model = input->model;
  g_autoptr (BwSystem) system = bw_input_new_system (input);
  g_autoptr (BwEquilibria) equilibria =
      bw_equilibria_find (system, bw_settings_get_integer (input->settings, "count"), job);
  BwResult *result = bw_input_new_result (input);
  const BwEquilibrium *point = bw_equilibria_choose (equilibria, system, result, job);

  result->figure = new_plane (model);
  bw_table_add_column (result->table, "re", model->dynamics->words->root_symbols[0]);
  bw_table_add_column (result->table, "im", model->dynamics->words->root_symbols[1]);
  bw_table_add_column (result->table, "modulus", model->dynamics->words->root_symbols[2]);
  bw_table_add_mode_columns (result->table, model, "mode", _ ("mode"));
  if (point)
    show_roots (result, point, model);
  bw_equilibria_report (equilibria, model, result);
  return result;
}

const BwAnalysis bw_analysis_roots = {
  .name = "roots",
  .title = N_ ("Characteristic roots"),
  .help =
      N_ ("The roots of one equilibrium’s characteristic equation, by spatial mode. It is stable when all lie left "
          "of the imaginary axis, or for a map when all multipliers lie inside the unit circle."),
  .specs = specs,
  .flags = BW_ANALYSIS_TAKES_RECTANGLES,
  .applies = bw_require_equilibria,
  .run = run,
};
