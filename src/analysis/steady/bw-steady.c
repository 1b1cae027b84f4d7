#include "analysis/steady/bw-steady.h"

#include "base/bw-number.h"

#include <math.h>

#define MOST_STATES_NAMED 4
#define MOST_STATES_SEARCHED_WELL 12

gboolean
bw_require_equilibria (const BwModel *model, GError **error)
{
  return bw_require_autonomous (model, error) && bw_equilibria_affordable (model, error);
}

char *
bw_state_describe (const BwModel *model, const double *state)
{
  g_autoptr (GString) names = g_string_new (NULL);
  g_autoptr (GString) values = g_string_new (NULL);
  for (guint i = 0; i < MIN (model->n_states, MOST_STATES_NAMED + 1); i++)
    {
      gboolean named = i < MOST_STATES_NAMED || model->n_states == i + 1;
      g_string_append_printf (names, "%s%s", i ? ", " : "", named ? model->states[i].symbol : "…");
      g_string_append_printf (values, "%s%s", i ? ", " : "", named ? bw_number_rounded (state[i], 4).text : "…");
    }
  return g_strdup_printf (model->n_states == 1 ? "%s = %s" : "(%s) = (%s)", names->str, values->str);
}

char *
bw_root_describe (double complex root)
{
  if (cimag (root) == 0)
    return g_strdup (bw_number_rounded (creal (root), 4).text);

  /* A real part this far below the imaginary one is rounding error, and so is its sign. */
  double real = fabs (creal (root)) < 1e-13 * fabs (cimag (root)) ? 0 : creal (root);
  return g_strdup_printf ("%s ± %si", bw_number_rounded (real, 4).text,
                          bw_number_rounded (fabs (cimag (root)), 4).text);
}

BwStyle
bw_equilibrium_style (const BwEquilibrium *point)
{
  static const BwShape shapes[BW_EQUILIBRIUM_UNKNOWN + 1] = {
    [BW_EQUILIBRIUM_SPIRAL_SINK] = BW_SHAPE_DIAMOND,   [BW_EQUILIBRIUM_SPIRAL_SOURCE] = BW_SHAPE_DIAMOND,
    [BW_EQUILIBRIUM_OSCILLATORY] = BW_SHAPE_DIAMOND,   [BW_EQUILIBRIUM_SADDLE] = BW_SHAPE_SQUARE,
    [BW_EQUILIBRIUM_SADDLE_FOCUS] = BW_SHAPE_TRIANGLE, [BW_EQUILIBRIUM_NON_HYPERBOLIC] = BW_SHAPE_TRIANGLE_DOWN,
    [BW_EQUILIBRIUM_NON_ISOLATED] = BW_SHAPE_PLUS,     [BW_EQUILIBRIUM_UNKNOWN] = BW_SHAPE_CROSS,
  };
  gboolean unstable = point->spectrum->stability == BW_STABILITY_UNSTABLE || point->type == BW_EQUILIBRIUM_UNSTABLE;
  return (BwStyle){
    .label = bw_equilibrium_type_describe (point->type),
    .color = point->stable ? BW_COLOR_STABLE
             : unstable    ? BW_COLOR_UNSTABLE
                           : BW_COLOR_SPECIAL,
    .shape = shapes[point->type],
    .fill = point->stable                               ? BW_FILL_SOLID
            : point->type == BW_EQUILIBRIUM_HALF_STABLE ? BW_FILL_LEFT
                                                        : BW_FILL_HOLLOW,
  };
}

void
bw_search_report (BwResult *result, const BwModel *model, gboolean narrowed)
{
  if (narrowed)
    bw_result_add_notice (result, _ ("The equilibria go on without end, so only the nearer ones are listed. Give "
                                     "the states ranges to choose which."));
  if (model->n_states > MOST_STATES_SEARCHED_WELL && model->boundary != BW_BOUNDARY_DIRICHLET)
    bw_result_add_notice (result,
                          _ ("With %u states the search cannot be thorough, so there may be other equilibria."),
                          model->n_states);
}

void
bw_equilibria_report (const BwEquilibria *equilibria, const BwModel *model, BwResult *result)
{
  const char *message = NULL;
  if (equilibria->status == BW_STATUS_SINGULAR)
    message = _ (
        "Some equilibria are not isolated: they fill a curve or a region, and a few are listed to stand for it.");
  else if (equilibria->status == BW_STATUS_STEP_LIMIT)
    message = _ ("The search was still finding equilibria when its budget ran out, so there may be more. Narrower "
                 "ranges for the states would help.");
  bw_result_stop (result, equilibria->status, message);
  bw_search_report (result, model, equilibria->narrowed);
  for (guint i = 0; i < equilibria->undefined->len; i++)
    {
      g_autofree char *name = bw_state_describe (model, g_ptr_array_index (equilibria->undefined, i));
      bw_result_add_finding (result, _ ("The model is undefined at %s, so that point is not an equilibrium."),
                             name);
    }
}

const BwEquilibrium *
bw_equilibria_choose (const BwEquilibria *equilibria, BwSystem *system, BwResult *result)
{
  const BwModel *model = bw_system_get_model (system);
  guint number = bw_settings_get_integer (result->settings, "equilibrium"), count = equilibria->points->len;
  g_autofree double *initial = g_new (double, model->n_states);
  bw_equilibria_initial_state (system, initial);
  if (count == 0)
    bw_result_add_notice (result, _ ("There is no equilibrium in the states’ ranges."));
  else if (number > count)
    bw_result_add_notice (
        result, _ ("There is no equilibrium number %u, so the one nearest the initial state is shown."), number);
  if (number >= 1 && number <= count)
    return g_ptr_array_index (equilibria->points, number - 1);
  return bw_equilibria_nearest (equilibria, model->n_states, initial);
}

static char *
describe_stability (const BwEquilibrium *point, const char *name)
{
  const char *type = bw_equilibrium_type_describe (point->type);
  gboolean unstable = point->spectrum->stability == BW_STABILITY_UNSTABLE;
  if (point->type == BW_EQUILIBRIUM_UNKNOWN)
    return g_strdup_printf (_ ("%s is an equilibrium whose stability could not be judged."), name);
  if (point->type == BW_EQUILIBRIUM_HALF_STABLE)
    return g_strdup_printf (_ ("%s is half-stable: it attracts on one side and repels on the other."), name);
  if (point->type == BW_EQUILIBRIUM_UNSTABLE)
    return g_strdup_printf (_ ("%s is unstable."), name);
  if (point->type == BW_EQUILIBRIUM_OSCILLATORY)
    return g_strdup_printf (_ ("%s is unstable to oscillations."), name);
  if (point->stable || unstable)
    return g_strdup_printf (unstable ? _ ("%s is unstable (%s).") : _ ("%s is stable (%s)."), name, type);
  return g_strdup_printf (_ ("%s is neutral to first order (%s)."), name, type);
}

void
bw_equilibrium_report (const BwEquilibrium *point, const BwModel *model, BwResult *result)
{
  const BwSpectrum *spectrum = point->spectrum;
  g_autofree char *name = bw_state_describe (model, point->state);
  g_autofree char *verdict = describe_stability (point, name);
  if (point->type == BW_EQUILIBRIUM_UNKNOWN)
    bw_result_add_notice (result, "%s", verdict);
  else if (!spectrum->complete && spectrum->n_unstable > 0)
    bw_result_add_notice (result, _ ("%s has too many unstable roots to list; the rightmost are given."), name);
  if (spectrum->roots->len == 0)
    {
      bw_result_add_finding (result, "%s", verdict);
      return;
    }

  const BwRoot *first = &g_array_index (spectrum->roots, BwRoot, 0);
  g_autofree char *root = bw_root_describe (first->value);
  g_autofree char *detail = model->is_map ? g_strdup_printf (_ ("Its largest multiplier is %s."), root)
                            : model->boundary == BW_BOUNDARY_NONE
                                ? g_strdup_printf (_ ("Its rightmost root is %s."), root)
                                : g_strdup_printf (_ ("Its rightmost root is %s, in mode %u."), root, first->mode);
  bw_result_add_finding (result, "%s %s", verdict, detail);
}

void
bw_equilibrium_write (const BwEquilibrium *point, const BwModel *model, BwJson *json)
{
  const BwSpectrum *spectrum = point->spectrum;
  bw_json_state (json, "state", model, point->state);
  if (point->type == BW_EQUILIBRIUM_UNKNOWN)
    bw_json_string (json, "stable", NULL);
  else
    bw_json_boolean (json, "stable", point->stable);
  bw_json_string (json, "type", bw_equilibrium_type_name (point->type));
  bw_json_number (json, "unstable", spectrum->complete ? (double) spectrum->n_unstable : NAN);
  bw_json_begin_array (json, "roots");
  for (guint i = 0; i < spectrum->roots->len; i++)
    {
      const BwRoot *root = &g_array_index (spectrum->roots, BwRoot, i);
      bw_json_begin_object (json, NULL);
      bw_json_number (json, "re", creal (root->value));
      bw_json_number (json, "im", cimag (root->value));
      bw_json_number (json, "mode", root->mode);
      bw_json_end (json);
    }
  bw_json_end (json);
}

BwAxis
bw_sweep_axis (const BwModel *model, BwSweep sweep)
{
  const BwParameter *parameter = &model->parameters[sweep.parameter];
  return (BwAxis){ .label = parameter->symbol,
                   .lo = sweep.lo,
                   .hi = sweep.hi,
                   .log = sweep.lo > 0 && sweep.hi >= 1000 * sweep.lo,
                   .bind = BW_BIND_PARAMETER,
                   .name = parameter->name };
}
