#include "analysis/steady/bw-steady.h"

#include "analysis/steady/bw-mode-text.h"
#include "base/bw-locale.h"
#include "base/bw-number.h"
#include "kernel/bw-sizes.h"

#include <float.h>
#include <math.h>

#define SLIDING_PLACES 12
#define MOST_STATES_NAMED 5
#define MOST_SURVIVORS_NAMED 8
#define MOST_TOTALS_NAMED 6
#define MOST_STATES_SEARCHED_WELL 12

gboolean
bw_require_equilibria (const BwModel *model, GError **error)
{
  return bw_require_autonomous (model, error) && bw_equilibria_affordable (model, error);
}

/* With many states, every one that is left out is zero, or the text says how many are not. */
static char *
describe_survivors (const BwModel *model, const double *state)
{
  g_autoptr (GString) text = g_string_new (NULL);
  guint present = 0;
  for (guint i = 0; i < model->n_listed; i++)
    if (state[i] != 0 && present++ < MOST_SURVIVORS_NAMED)
      g_string_append_printf (text, "%s%s = %s", present > 1 ? ", " : "", model->states[i].symbol,
                              bw_number_rounded (state[i], 4).text);
  if (present == 0)
    return g_strdup (_ ("(every state 0)"));
  if (present > MOST_SURVIVORS_NAMED)
    /* Translators: first a list such as "x = 1, y = 2". */
    return g_strdup_printf (_ ("(%s, …; %u of %u states are not 0)"), text->str, present, model->n_listed);
  return g_strdup_printf (present == model->n_listed ? "(%s)" : _ ("(%s, the rest 0)"), text->str);
}

char *
bw_state_describe (const BwModel *model, const double *state)
{
  if (model->n_listed > MOST_STATES_NAMED)
    return describe_survivors (model, state);

  g_autoptr (GString) names = g_string_new (NULL);
  g_autoptr (GString) values = g_string_new (NULL);
  for (guint i = 0; i < model->n_listed; i++)
    {
      g_string_append_printf (names, "%s%s", i ? ", " : "", model->states[i].symbol);
      g_string_append_printf (values, "%s%s", i ? ", " : "", bw_number_rounded (state[i], 4).text);
    }
  return g_strdup_printf (model->n_listed == 1 ? "%s = %s" : "(%s) = (%s)", names->str, values->str);
}

char *
bw_root_describe (double complex root)
{
  if (cimag (root) == 0)
    return g_strdup (bw_number_rounded (creal (root), 4).text);

  /* A real part this far below the imaginary one is rounding error, and so is its sign. */
  double real = fabs (creal (root)) < 512 * DBL_EPSILON * fabs (cimag (root)) ? 0 : creal (root);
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
  if (point->negative)
    return (BwStyle){ .label = _ ("negative"),
                      .color = BW_COLOR_MUTED,
                      .fill = BW_FILL_HOLLOW,
                      .opacity = BW_NEGATIVE_OPACITY,
                      .no_fit = TRUE };
  return (BwStyle){
    .label = point->sliding ? _ ("held by a switch") : bw_equilibrium_type_describe (point->type),
    .color = point->stable ? BW_COLOR_STABLE
             : unstable    ? BW_COLOR_UNSTABLE
                           : BW_COLOR_SPECIAL,
    .shape = point->sliding ? BW_SHAPE_STAR : shapes[point->type],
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
  if (model->n_listed > MOST_STATES_SEARCHED_WELL && model->space->has_constant_states)
    bw_result_add_notice (result,
                          _ ("With %u states the search cannot be thorough, so there may be other equilibria."),
                          model->n_listed);
}

static char *
describe_sum (const BwTotal *total, const BwModel *model)
{
  GString *text = g_string_new (NULL);
  for (guint i = 0; i < model->n_listed; i++)
    {
      double weight = total->weights[i];
      if (weight == 0)
        continue;
      g_string_append (text, text->len == 0 ? (weight < 0 ? "−" : "") : weight < 0 ? " − " : " + ");
      if (fabs (weight) != 1)
        g_string_append_printf (text, "%s ", bw_number_rounded (fabs (weight), 4).text);
      g_string_append (text, model->states[i].symbol);
    }
  return g_string_free (text, FALSE);
}

void
bw_totals_report (const GArray *totals, const BwModel *model, BwResult *result)
{
  for (guint k = 0; k < MIN (totals->len, MOST_TOTALS_NAMED); k++)
    {
      const BwTotal *total = &g_array_index (totals, BwTotal, k);
      g_autofree char *sum = describe_sum (total, model);
      bw_result_add_finding (result,
                             _ ("%s is conserved, so only states with its initial value, %s, are considered."), sum,
                             bw_number_rounded (total->total, 6).text);
    }
}

void
bw_totals_write (const GArray *totals, const BwModel *model, BwJson *json)
{
  bw_json_begin_array (json, "conserved");
  for (guint k = 0; k < totals->len; k++)
    {
      bw_json_begin_object (json, NULL);
      bw_json_state (json, "weights", model, g_array_index (totals, BwTotal, k).weights);
      bw_json_number (json, "total", g_array_index (totals, BwTotal, k).total);
      bw_json_end (json);
    }
  bw_json_end (json);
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
  if (equilibria->unsought)
    bw_result_add_notice (result, "%s", _ ("With this many switches, states that rest on one are not sought."));
  bw_totals_report (equilibria->totals, model, result);
  for (guint i = 0; i < equilibria->undefined->len; i++)
    {
      g_autofree char *name = bw_state_describe (model, g_ptr_array_index (equilibria->undefined, i));
      bw_result_add_finding (result, _ ("The model is undefined at %s, so that point is not an equilibrium."),
                             name);
    }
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

/* Whether it is unstable only to patterns in space. */
static gboolean
grows_only_in_space (const BwSpectrum *spectrum)
{
  for (guint i = 0; i < MIN (spectrum->n_unstable, spectrum->roots->len); i++)
    if (g_array_index (spectrum->roots, BwRoot, i).mode == 0)
      return FALSE;
  return spectrum->complete && spectrum->n_unstable > 0 && spectrum->roots->len > 0;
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
  g_autofree char *detail = model->space->has_domain
                                ? g_strdup_printf (_ ("Its rightmost root is %s, in mode %s."), root,
                                                   bw_mode_text (model, first->mode).text)
                                : model->dynamics->words->describe_leading (root);
  bw_result_add_finding (result, "%s %s", verdict, detail);
  if (grows_only_in_space (spectrum) && model->space->has_constant_states)
    bw_result_add_finding (result, _ ("%s is unstable only to disturbances that vary in space."), name);
}

/* Of too many to list, the stable ones and the doubtful ones matter. */
static void
describe_sliding (const BwEquilibrium *point, const BwModel *model, BwResult *result)
{
  g_autofree char *name = bw_state_describe (model, point->state);

  bw_result_add_finding (result,
                         point->stable ? _ ("%s rests on a switch, and is stable.")
                                       : _ ("%s rests on a switch, and is not stable."),
                         name);
}

void
bw_equilibria_describe (const BwEquilibria *equilibria, const BwModel *model, guint most, BwResult *result)
{
  guint count = 0, negative = 0, stable = 0, said = 0;
  const BwEquilibrium *of_continuum = NULL;
  for (guint i = 0; i < equilibria->points->len; i++)
    {
      const BwEquilibrium *point = g_ptr_array_index (equilibria->points, i);
      negative += point->negative;
      if (!point->negative && point->type == BW_EQUILIBRIUM_NON_ISOLATED)
        of_continuum = of_continuum ? of_continuum : point;
      count += !point->negative && point->type != BW_EQUILIBRIUM_NON_ISOLATED;
      stable += !point->negative && point->stable;
    }

  if (count == 0 && !of_continuum && equilibria->status == BW_STATUS_OK)
    bw_result_add_finding (result, "%s",
                           model->space->has_constant_states
                               ? _ ("There is no equilibrium in the states’ ranges.")
                               : _ ("There is no constant state: only zero could be one under zero boundaries."));
  else if (count > most)
    bw_result_add_finding (result, _ ("Equilibria found: %u. Stable among them: %u."), count, stable);
  for (guint i = 0; i < equilibria->points->len && said < most; i++)
    {
      const BwEquilibrium *point = g_ptr_array_index (equilibria->points, i);
      if (point->negative || point->type == BW_EQUILIBRIUM_NON_ISOLATED
          || (count > most && point->spectrum->stability == BW_STABILITY_UNSTABLE))
        continue;
      if (point->sliding)
        describe_sliding (point, model, result);
      else
        bw_equilibrium_report (point, model, result);
      said++;
    }
  if (of_continuum)
    {
      g_autofree char *name = bw_state_describe (model, of_continuum->state);
      bw_result_add_finding (result, _ ("Equilibria fill a curve or a region, which passes through %s."), name);
    }
  if (stable > 1)
    bw_result_add_finding (result, _ ("More than one equilibrium is stable, so the outcome depends on the start."));
  if (negative > 0)
    bw_result_add_finding (result,
                           ngettext ("%u equilibrium has a negative population, and is left aside.",
                                     "%u equilibria have a negative population, and are left aside.", negative),
                           negative);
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
  bw_json_boolean (json, "negative", point->negative);
  if (point->sliding)
    bw_json_boolean (json, "sliding", TRUE);
  bw_json_string (json, "type", bw_equilibrium_type_name (point->type));
  bw_json_number (json, "unstable", spectrum->complete ? (double) spectrum->n_unstable : NAN);
  bw_json_begin_array (json, "roots");
  for (guint i = 0; i < spectrum->roots->len; i++)
    {
      const BwRoot *root = &g_array_index (spectrum->roots, BwRoot, i);
      bw_json_begin_object (json, NULL);
      bw_json_number (json, "re", creal (root->value));
      bw_json_number (json, "im", cimag (root->value));
      bw_json_mode (json, "mode", model, root->mode);
      bw_json_end (json);
    }
  bw_json_end (json);
}

void
bw_equilibria_write (const BwEquilibria *equilibria, const BwModel *model, BwJson *json)
{
  bw_json_begin_array (json, "equilibria");
  for (guint i = 0; i < equilibria->points->len; i++)
    {
      bw_json_begin_object (json, NULL);
      bw_equilibrium_write (g_ptr_array_index (equilibria->points, i), model, json);
      bw_json_end (json);
    }
  bw_json_end (json);
  bw_totals_write (equilibria->totals, model, json);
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

void
bw_figure_set_state_axis (BwFigure *figure, BwAxisId id, const BwModel *model, guint state, BwInterval range)
{
  const BwState *shown = &model->states[state];
  g_autofree char *label = shown->description != NULL
                               ? g_strdup_printf ("%s, %s", bw_locale_translate (shown->description), shown->symbol)
                               : g_strdup (shown->symbol);

  bw_figure_set_axis (
      figure, id,
      &(BwAxis){ .label = label, .lo = range.lo, .hi = range.hi, .bind = BW_BIND_STATE, .name = shown->name });
}

gboolean
bw_steady_report_sliding (BwResult *result, const BwSystem *system, BwSweep sweep, const BwJob *job)
{
  g_autoptr (BwSystem) own = bw_system_copy (system);
  const BwJob quiet = bw_job_stage (job, 1, 1);

  for (guint k = 0;
       k < SLIDING_PLACES && bw_model_formulas (bw_system_get_model (own), BW_FORMULAS_SURFACES)->len > 0; k++)
    {
      bw_system_set_parameter (own, sweep.parameter, sweep.lo + (sweep.hi - sweep.lo) * (k + 0.5) / SLIDING_PLACES);

      g_autoptr (BwEquilibria) equilibria = bw_equilibria_find (own, 1, &quiet);

      for (guint i = 0; i < equilibria->points->len; i++)
        if (((const BwEquilibrium *) equilibria->points->pdata[i])->sliding)
          {
            bw_result_add_notice (result, "%s",
                                  _ ("At some of these values a state rests on a switch. No branch shows that; the "
                                     "orbit diagram does."));
            return TRUE;
          }
    }
  return FALSE;
}
