#include "analysis/cycles/bw-cycles-study.h"
#include "analysis/space/bw-patterns-report.h"
#include "analysis/steady/bw-diagram.h"
#include "analysis/steady/bw-steady.h"
#include "base/bw-number.h"

#include <math.h>

#define MAX_BOUNDS 12
#define BOUND_SAMPLES 200
#define DEEPEST_SHOWN 1e4 /* the lowest peak over the foot of a logarithmic axis */
#define MARGIN 0.05
#define FEW_POINTS 12 /* with more, those on orbits that are unstable anyway are small and have no tag */

/* By mode: those of the palette that the equilibria and the homogeneous cycles do not have. */
static const int wave_colors[] = { 3, 4, 5, 6, 7 };

typedef struct
{
  const BwCyclesStudy *study;
  BwFigure *figure;
  BwCyclesShow show;
  guint state;
  guint n_points;
} Drawing;

/* Side 0 is the maximum or the period, and side 1 the minimum. */
static guint
n_sides (const Drawing *drawing)
{
  return drawing->show == BW_SHOW_PERIOD ? 1 : 2;
}

static double
height (const Drawing *drawing, const BwCycleOutline *outline, guint side)
{
  return drawing->show == BW_SHOW_PERIOD ? outline->period
         : side == 0                     ? outline->max[drawing->state]
                                         : outline->min[drawing->state];
}

/* What a click on the branch shows. Where modes mix, even a homogeneous cycle is found among the waves. */
static char *
pick_for (const Drawing *drawing, const BwCycleBranch *branch)
{
  return g_strdup_printf ("cycle near={y} orbit= modes=%u born=%s",
                          MAX (branch->mode, drawing->study->has_modes ? 0 : 1),
                          branch->mode > 0 ? bw_number_exact (bw_cycle_branch_end (branch, 0)->value).text : "");
}

static void
draw_stretches (const Drawing *drawing, const BwCycleBranch *branch)
{
  const BwStyle styles[] = {
    [BW_STABILITY_STABLE] = { _ ("stable cycle"), BW_COLOR_CYCLE, BW_DASH_SOLID, 1.2 },
    [BW_STABILITY_UNSTABLE] = { _ ("unstable cycle"), BW_COLOR_CYCLE, BW_DASH_DASHED, 0.8 },
    [BW_STABILITY_CRITICAL] = { _ ("neutral cycle"), BW_COLOR_CYCLE, BW_DASH_DASH_DOT, 0.8 },
    [BW_STABILITY_UNKNOWN] = { _ ("cycle of unknown stability"), BW_COLOR_MUTED, BW_DASH_DOTTED },
  };
  g_autofree char *pick = pick_for (drawing, branch);

  for (guint first = 0, last; first + 1 < branch->outlines->len; first = last)
    {
      BwStyle style = styles[bw_cycle_branch_outline (branch, first)->stability];

      g_autofree char *label = g_strdup_printf (_ ("%s, mode %u"), style.label, branch->mode);

      style.pick = pick;
      if (branch->mode > 0)
        {
          style.label = label;
          style.color = wave_colors[(branch->mode - 1) % G_N_ELEMENTS (wave_colors)];
        }
      last = bw_cycles_stretch_end (branch, first);
      for (guint side = 0; side < n_sides (drawing); side++)
        {
          BwLayer *line = bw_figure_add_line (drawing->figure, NULL, NULL, 0, &style);

          for (guint i = first; i <= last; i++)
            bw_layer_add_point (line, bw_cycle_branch_outline (branch, i)->value,
                                height (drawing, bw_cycle_branch_outline (branch, i), side));
        }
    }
}

static void
draw_points (const Drawing *drawing, const BwCycleBranch *branch)
{
  static const char *const tags[] = { "LPC", "BPC", "PD", "TR" };
  static const BwShape shapes[] = { BW_SHAPE_TRIANGLE, BW_SHAPE_PLUS, BW_SHAPE_TRIANGLE_DOWN, BW_SHAPE_STAR };
  g_autofree char *pick = pick_for (drawing, branch);

  for (guint i = 0; i < branch->points->len; i++)
    {
      const BwCyclePoint *point = &g_array_index (branch->points, BwCyclePoint, i);
      const BwCycleOutline *outline = bw_cycle_branch_outline (branch, point->outline);
      const char *name = bw_cycle_point_describe (point->type);
      gboolean prominent = drawing->n_points <= FEW_POINTS || bw_cycles_point_matters (branch, point);
      g_autofree char *hover =
          point->mode > 0 ? g_strdup_printf (_ ("%s, mode %u"), name, point->mode) : g_strdup (name);

      bw_figure_add_marker (drawing->figure, outline->value, height (drawing, outline, 0),
                            BW_STYLE (.label = name, .color = BW_COLOR_CYCLE, .shape = shapes[point->type],
                                      .size = prominent ? 1 : 0.5, .text = prominent ? tags[point->type] : NULL,
                                      .hover = hover, .pick = pick));
    }
}

static void
draw_ends (const Drawing *drawing, const BwCycleBranch *branch)
{
  for (guint end = 0; end < 2; end++)
    {
      const BwCycleOutline *outline = bw_cycle_branch_end (branch, end);
      BwStyle style = { NULL };

      if (branch->ends[end] == BW_CYCLE_END_HOMOCLINIC)
        style = (BwStyle){ _ ("period unbounded"), BW_COLOR_CYCLE, .fill = BW_FILL_HOLLOW, .text = "∞" };
      else if (branch->ends[end] == BW_CYCLE_END_FAILED)
        style = (BwStyle){ _ ("stopped"), BW_COLOR_INK, .shape = BW_SHAPE_CROSS };
      else if (branch->ends[end] == BW_CYCLE_END_HOPF && drawing->show == BW_SHOW_PERIOD)
        style = (BwStyle){ _ ("Hopf"), BW_COLOR_SPECIAL, .shape = BW_SHAPE_DIAMOND };
      if (style.label != NULL)
        bw_figure_add_marker (drawing->figure, outline->value, height (drawing, outline, 0), &style);
    }
}

static void
mark_unfollowed (const Drawing *drawing)
{
  const GPtrArray *points = drawing->study->equilibria->points;

  for (guint i = 0; i < points->len; i++)
    {
      const BwSpecial *point = g_ptr_array_index (points, i);

      if (point->type != BW_SPECIAL_HOPF || point->mode <= drawing->study->modes || !point->interior)
        continue;

      g_autofree char *hover = g_strdup_printf (_ ("%s, mode %u"), _ ("Hopf"), point->mode);

      bw_figure_add_marker (
          drawing->figure, point->value,
          drawing->show == BW_SHOW_PERIOD ? 2 * G_PI / point->omega : point->state[drawing->state],
          BW_STYLE (.label = _ ("Hopf, branch not followed"), .color = BW_COLOR_MUTED, .shape = BW_SHAPE_DIAMOND,
                    .fill = BW_FILL_HOLLOW, .size = 0.6, .hover = hover));
    }
}

/* With one delay, no orbit of a scalar equation has the period τ/m: it would solve the equation without the delay,
 * which has none. So a branch stays between two of these lines (Xu and Wei 2017, theorem 4.5). */
static void
draw_bounds (const Drawing *drawing)
{
  const BwCyclesStudy *study = drawing->study;
  g_autoptr (BwSystem) system = bw_input_new_system (study->input);
  double x[BOUND_SAMPLES], y[BOUND_SAMPLES], laps = 0;

  for (guint i = 0; i < study->branches->len; i++)
    {
      const BwCycleOutline *first = bw_cycle_branch_end (g_ptr_array_index (study->branches, i), 0);

      bw_system_set_parameter (system, study->sweep.parameter, first->value);
      laps = fmax (laps, bw_system_delay (system, 0) / first->period);
    }
  for (guint m = 1; m <= fmin (laps + 1, MAX_BOUNDS); m++)
    {
      g_autofree char *tag = m == 1 ? g_strdup ("τ") : g_strdup_printf ("τ/%u", m);

      for (guint i = 0; i < BOUND_SAMPLES; i++)
        {
          x[i] = bw_number_spaced (study->sweep.lo, study->sweep.hi, i, BOUND_SAMPLES);
          bw_system_set_parameter (system, study->sweep.parameter, x[i]);
          y[i] = bw_system_delay (system, 0) / m;
        }
      bw_figure_add_line (drawing->figure, x, y, BOUND_SAMPLES,
                          BW_STYLE (_ ("bounds τ/m"), BW_COLOR_MUTED, BW_DASH_SOLID, 0.5, .no_fit = TRUE,
                                    .text = tag, .hover = tag));
    }
}

/* Logarithmic where the orbits are positive and span more than a linear axis can show. */
static void
set_axes (const Drawing *drawing)
{
  const BwCyclesStudy *study = drawing->study;
  const BwState *state = &study->input->model->states[drawing->state];
  double lo = INFINITY, hi = -INFINITY, least_peak = INFINITY;

  for (guint i = 0; i < study->branches->len; i++)
    {
      const BwCycleBranch *branch = g_ptr_array_index (study->branches, i);

      for (guint k = 0; k < branch->outlines->len; k++)
        {
          lo = fmin (lo, height (drawing, bw_cycle_branch_outline (branch, k), 1));
          hi = fmax (hi, height (drawing, bw_cycle_branch_outline (branch, k), 0));
          least_peak = fmin (least_peak, height (drawing, bw_cycle_branch_outline (branch, k), 0));
        }
    }

  BwAxis axis = { .label = _ ("period"), .log = lo > 0 && hi > 20 * least_peak };

  if (drawing->show == BW_SHOW_EXTREMES)
    {
      BwInterval limits = study->patterns != NULL
                              ? (BwInterval){ 0 }
                              : bw_diagram_limits (study->equilibria, study->input->model, drawing->state);

      /* An equilibrium that falls to 0 must not stretch a logarithmic axis, nor one that runs away a linear one. */
      if (axis.log)
        limits = (BwInterval){ .lo = fmax (lo / 3, least_peak / DEEPEST_SHOWN), .hi = NAN };
      else if (limits.lo < limits.hi && lo < hi)
        limits =
            bw_interval_join (limits, (BwInterval){ .lo = lo - MARGIN * (hi - lo), .hi = hi + MARGIN * (hi - lo) });
      axis = (BwAxis){ .label = state->symbol,
                       .lo = limits.lo,
                       .hi = limits.hi,
                       .log = axis.log,
                       .bind = BW_BIND_STATE,
                       .name = state->name };
    }
  bw_figure_set_axis (drawing->figure, BW_AXIS_Y, &axis);
  axis = bw_sweep_axis (study->input->model, study->sweep);
  bw_figure_set_axis (drawing->figure, BW_AXIS_X, &axis);
}

BwFigure *
bw_cycles_figure (const BwCyclesStudy *study)
{
  const BwInput *input = study->input;
  const GPtrArray *branches = study->branches;
  Drawing drawing = { .study = study,
                      .figure = bw_figure_new (_ ("Periodic orbits")),
                      .show = bw_settings_get_index (input->settings, "show"),
                      .state = bw_settings_get_index (input->settings, "state") };

  set_axes (&drawing);
  bw_figure_set_empty_message (drawing.figure, bw_cycles_seeks_nothing (study)
                                                   ? bw_cycles_advise_modes ()
                                                   : _ ("No periodic orbit was found in this range."));
  if (drawing.show == BW_SHOW_EXTREMES && !bw_model_is_seasonal (input->model) && study->has_modes)
    bw_diagram_draw (drawing.figure, study->equilibria, input->model, drawing.state);
  if (drawing.show == BW_SHOW_EXTREMES && study->patterns != NULL)
    bw_patterns_draw (drawing.figure, study->patterns, BW_SHOW_PEAK, drawing.state);
  mark_unfollowed (&drawing);
  for (guint i = 0; i < branches->len; i++)
    drawing.n_points += ((const BwCycleBranch *) g_ptr_array_index (branches, i))->points->len;
  for (guint i = 0; i < branches->len; i++)
    {
      draw_stretches (&drawing, g_ptr_array_index (branches, i));
      draw_points (&drawing, g_ptr_array_index (branches, i));
      draw_ends (&drawing, g_ptr_array_index (branches, i));
    }
  if (!bw_settings_get_boolean (input->settings, "bounds"))
    return drawing.figure;
  if (input->model->n_delays == 1 && drawing.show == BW_SHOW_PERIOD)
    draw_bounds (&drawing);
  else
    bw_figure_add_notice (drawing.figure,
                          _ ("The bounds are drawn only among the periods of a model with one delay."));
  return drawing.figure;
}
