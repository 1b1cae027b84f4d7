/* The sentences that go with a bifurcation diagram. */
#include "analysis/steady/bw-diagram.h"
#include "analysis/steady/bw-mode-text.h"
#include "analysis/steady/bw-steady.h"
#include "base/bw-number.h"
#include "numerics/steady/bw-metric.h"

#include <math.h>
#include <string.h>

#define MOST_SENTENCES 14 /* of each kind */
#define MOST_NOTICES 3
#define NEAR_END (10 * BW_BRANCH_SLACK)

/* A part of a branch on which the parameter keeps its direction and nothing else of note changes. */
typedef struct
{
  const BwBranch *branch;
  guint low, high; /* the points at its ends */
  BwStability stability;
} Run;

static GArray *
find_runs (const BwBranches *branches, gboolean uncounted)
{
  GArray *runs = g_array_new (FALSE, FALSE, sizeof (Run));
  for (guint k = 0; k < branches->branches->len; k++)
    {
      const BwBranch *branch = g_ptr_array_index (branches->branches, k);
      const double *values = branch->values;
      for (guint first = 0, last = 0; first + 1 < branch->n_points && !branch->negative; first = last)
        {
          double tiny = BW_BRANCH_TOLERANCE * (branches->hi - branches->lo);
          while (last + 1 < branch->n_points && branch->stability[last] == branch->stability[first]
                 && (!uncounted || (branch->n_unstable[last] < 0) == (branch->n_unstable[first] < 0))
                 && (values[last + 1] - values[last]) * copysign (1, values[last] - values[first])
                        >= (fabs (values[last] - values[first]) > tiny ? -tiny : -INFINITY))
            last++;
          gboolean rising = values[last] > values[first];
          Run run = { .branch = branch,
                      .low = rising ? first : last,
                      .high = rising ? last : first,
                      .stability = branch->stability[first] };
          if (fabs (values[last] - values[first])
                  > (run.stability == BW_STABILITY_UNKNOWN ? 10 * BW_BRANCH_DOUBLE : BW_BRANCH_SLACK)
                        * (branches->hi - branches->lo)
              && (!uncounted || branch->n_unstable[first] < 0))
            g_array_append_val (runs, run);
        }
    }
  return runs;
}

BwNumberText
bw_diagram_value (const BwBranches *branches, double value)
{
  /* A branch only closes in on an end of the sweep at which the model has no value. */
  if (fabs (value - branches->lo) < NEAR_END * (branches->hi - branches->lo))
    value = branches->lo;
  return bw_number_rounded (value, 4 + (int) CLAMP (log10 (fabs (value) / (branches->hi - branches->lo)), 0, 11));
}

/* Likewise a state that closes in on zero there is zero. */
static char *
name_end (const BwBranch *branch, gsize end, gsize other, const BwModel *model)
{
  gsize n = model->n_states, middle = (end + other) / 2;
  g_autofree double *state = g_memdup2 (branch->states + end * n, n * sizeof (double));
  for (gsize i = 0; i < n; i++)
    if (fabs (state[i])
        < NEAR_END * fmin (fabs (branch->states[other * n + i]), fabs (branch->states[middle * n + i])))
      state[i] = 0;
  return bw_state_describe (model, state);
}

/* The state where it does not change, or else the states at both ends. */
static char *
name_run (const Run *run, const BwModel *model)
{
  gsize n = model->n_states;
  g_autofree char *low = name_end (run->branch, run->low, run->high, model);
  g_autofree char *high = name_end (run->branch, run->high, run->low, model);
  g_autofree char *middle = bw_state_describe (model, run->branch->states + (run->low + run->high) / 2 * n);
  if (strcmp (low, high) == 0 && strcmp (low, middle) == 0)
    return g_steal_pointer (&low);
  /* Translators: the subject of a sentence such as "… is stable for τ from 0 to 1." */
  return g_strdup_printf (_ ("The equilibrium that runs from %s to %s"), low, high);
}

static char *
describe_run (const Run *run, const BwBranches *branches, const BwModel *model, gboolean uncounted)
{
  g_autofree char *name = name_run (run, model);
  BwStability stability = run->stability;
  return g_strdup_printf (
      stability == BW_STABILITY_STABLE     ? _ ("%s is stable for %s from %s to %s.")
      : stability == BW_STABILITY_CRITICAL ? _ ("%s is neutral to first order for %s from %s to %s.")
      : stability == BW_STABILITY_UNKNOWN  ? _ ("%s could not be judged for %s from %s to %s.")
      : uncounted
          ? _ ("%s has too many unstable roots for %s from %s to %s: its crossings there were not resolved.")
          : _ ("%s is unstable for %s from %s to %s."),
      name, model->parameters[branches->parameter].symbol,
      bw_diagram_value (branches, run->branch->values[run->low]).text,
      bw_diagram_value (branches, run->branch->values[run->high]).text);
}

char *
bw_special_title (const BwSpecial *point, const BwModel *model)
{
  static const char *const titles[][3] = {
    [BW_SPECIAL_FOLD] = { NULL, NULL, N_ ("degenerate fold") },
    [BW_SPECIAL_BRANCH] = { N_ ("supercritical pitchfork"), N_ ("subcritical pitchfork"),
                            N_ ("degenerate branch point") },
    [BW_SPECIAL_HOPF] = { N_ ("supercritical Hopf"), N_ ("subcritical Hopf"), N_ ("degenerate Hopf") },
    [BW_SPECIAL_FLIP] = { N_ ("supercritical flip"), N_ ("subcritical flip"), N_ ("degenerate flip") },
    [BW_SPECIAL_NEIMARK_SACKER] = { N_ ("supercritical Neimark–Sacker"), N_ ("subcritical Neimark–Sacker"),
                                    N_ ("degenerate Neimark–Sacker") },
    { N_ ("supercritical Turing"), N_ ("subcritical Turing"), N_ ("degenerate Turing") },
  };
  BwCriticality criticality = point->form.criticality;
  const char *title = criticality == BW_CRITICALITY_NONE
                          ? bw_special_describe (point)
                          : _ (titles[point->turing ? G_N_ELEMENTS (titles) - 1 : point->type][criticality - 1]);
  return !model->space->has_domain
             ? g_strdup (title)
             : g_strdup_printf (_ ("%s, mode %s"), title, bw_mode_text (model, point->mode).text);
}

/* At a point where an equilibrium gains or loses stability. */
static char *
describe_birth (const BwSpecial *point, const char *place, const char *title)
{
  gboolean stable = point->form.criticality == BW_CRITICALITY_SUPERCRITICAL;
  if (point->type == BW_SPECIAL_FOLD && point->form.criticality == BW_CRITICALITY_NONE)
    return g_strdup_printf (_ ("Two equilibria meet and vanish at %s (%s)."), place, title);
  if (point->type == BW_SPECIAL_BRANCH && fabs (point->form.quadratic) > 0)
    return g_strdup_printf (point->mode == 0
                                ? _ ("Two equilibria exchange stability at %s (%s).")
                                : _ ("A steady profile exchanges stability with the constant state at %s (%s)."),
                            place, title);
  if (point->form.is_shared)
    return g_strdup_printf (_ ("Several waves of one wavelength are critical together at %s (%s). No one of them "
                               "decides what is born."),
                            place, title);
  if (!stable && point->form.criticality != BW_CRITICALITY_SUBCRITICAL)
    return g_strdup_printf (_ ("The normal form does not decide what is born at %s (%s)."), place, title);
  if (point->type == BW_SPECIAL_HOPF)
    return g_strdup_printf (stable ? _ ("A stable cycle of period %s is born at %s (%s).")
                                   : _ ("An unstable cycle of period %s is born at %s (%s)."),
                            bw_number_rounded (2 * G_PI / point->omega, 4).text, place, title);
  if (point->type == BW_SPECIAL_FLIP)
    return g_strdup_printf (stable ? _ ("A stable cycle of period 2 is born at %s (%s).")
                                   : _ ("An unstable cycle of period 2 is born at %s (%s)."),
                            place, title);
  if (point->type == BW_SPECIAL_NEIMARK_SACKER)
    return g_strdup_printf (stable ? _ ("A stable invariant circle is born at %s (%s).")
                                   : _ ("An unstable invariant circle is born at %s (%s)."),
                            place, title);
  if (point->mode > 0)
    return g_strdup_printf (stable ? _ ("A stable steady pattern is born at %s (%s).")
                                   : _ ("An unstable steady pattern is born at %s (%s)."),
                            place, title);
  return g_strdup_printf (stable ? _ ("Two stable equilibria are born at %s (%s).")
                                 : _ ("Two unstable equilibria are born at %s (%s)."),
                          place, title);
}

static char *
describe_value (const BwBranches *branches, const BwModel *model, double value)
{
  return g_strdup_printf ("%s = %s", model->parameters[branches->parameter].symbol,
                          bw_diagram_value (branches, value).text);
}

static void
add_births (BwResult *result, const BwBranches *branches, const BwModel *model)
{
  guint said = 0, secondary = 0;
  double shared_value = NAN; /* of the last waves that were critical together, which get one sentence */
  for (guint i = 0; i < branches->points->len; i++)
    {
      const BwSpecial *point = g_ptr_array_index (branches->points, i);
      if (point->negative || point->continuum)
        continue;
      secondary += point->other_unstable != 0;
      if (point->other_unstable != 0
          || (point->form.is_shared
              && fabs (point->value - shared_value) <= BW_BRANCH_DOUBLE * (branches->hi - branches->lo))
          || said++ >= MOST_SENTENCES)
        continue;
      shared_value = point->form.is_shared ? point->value : NAN;
      g_autofree char *place = describe_value (branches, model, point->value);
      g_autofree char *title = bw_special_title (point, model);
      g_autofree char *sentence = describe_birth (point, place, title);
      bw_result_add_finding (result, "%s", sentence);
      if (point->form.resonance)
        bw_result_add_finding (result, _ ("The multipliers at %s are in strong 1:%u resonance."), place,
                               point->form.resonance);
    }
  if (secondary > 0)
    bw_result_add_finding (
        result,
        ngettext ("%u special point lies on an equilibrium that is unstable on both sides of it.",
                  "%u special points lie on equilibria that are unstable on both sides of them.", secondary),
        secondary);
}

static void
add_lines (BwResult *result, const BwBranches *branches, const BwModel *model)
{
  for (guint k = 0; k < MIN (branches->lines->len, MOST_SENTENCES); k++)
    {
      g_autofree char *place =
          describe_value (branches, model, ((const BwBranch *) g_ptr_array_index (branches->lines, k))->values[0]);
      bw_result_add_finding (result, _ ("At %s the equilibria fill a line, and no normal form holds there."),
                             place);
    }
}

void
bw_diagram_add_findings (BwResult *result, const BwBranches *branches, const BwModel *model)
{
  g_autoptr (GArray) runs = find_runs (branches, FALSE);
  guint said = 0, negative = 0;
  for (guint k = 0; k < branches->branches->len; k++)
    negative += ((const BwBranch *) g_ptr_array_index (branches->branches, k))->negative;
  bw_totals_report (branches->totals, model, result);
  if (branches->branches->len == negative && branches->status == BW_STATUS_OK)
    bw_result_add_finding (result, _ ("There is no equilibrium in the states’ ranges."));
  for (guint i = 0; i < runs->len; i++)
    {
      const Run *run = &g_array_index (runs, Run, i);
      if ((runs->len > MOST_SENTENCES && run->stability == BW_STABILITY_UNSTABLE) || said++ >= MOST_SENTENCES)
        continue;
      g_autofree char *sentence = describe_run (run, branches, model, FALSE);
      bw_result_add_finding (result, "%s", sentence);
    }
  add_births (result, branches, model);
  add_lines (result, branches, model);
  if (negative > 0)
    bw_result_add_finding (result, _ ("Branches with a negative population are drawn faintly, and left aside."));
}

static void
report_ends (BwResult *result, const BwBranches *branches, const BwModel *model)
{
  for (guint k = 0, said = 0; k < 2 * branches->branches->len && said < MOST_NOTICES; k++)
    {
      const BwBranch *branch = g_ptr_array_index (branches->branches, k / 2);
      BwStatus status = bw_stop_status (branch->ends[k % 2]);
      gsize end = k % 2 ? branch->n_points - 1 : 0;
      if (status == BW_STATUS_OK || status == BW_STATUS_CANCELLED || branch->negative)
        continue;
      g_autofree char *place = describe_value (branches, model, branch->values[end]);
      g_autofree char *state = bw_state_describe (model, branch->states + end * model->n_states);
      g_autofree char *sentence = g_strdup_printf (
          status == BW_STATUS_UNDEFINED ? _ ("A branch ends at %s, %s: the model is undefined beyond.")
                                        : _ ("A branch could not be followed past %s, %s."),
          place, state);
      if (result->status == BW_STATUS_OK)
        bw_result_stop (result, status, sentence);
      else
        bw_result_add_notice (result, "%s", sentence);
      said++;
    }
}

/* That an empty habitat is violently unstable is no cause for doubt: nothing that lives is born there. */
static gboolean
is_extinction (const Run *run, const BwModel *model)
{
  for (gsize i = MIN (run->low, run->high) * (gsize) model->n_states;
       i < (MAX (run->low, run->high) + 1) * (gsize) model->n_states; i++)
    if (run->branch->states[i] != 0)
      return FALSE;
  return TRUE;
}

void
bw_diagram_report (BwResult *result, const BwBranches *branches, const BwModel *model)
{
  if (branches->status == BW_STATUS_SINGULAR)
    bw_result_stop (result, branches->status,
                    _ ("The equilibria are not isolated, so there are no branches to follow: where a solution ends "
                       "depends on its start. The orbit diagram shows that."));
  if (branches->status == BW_STATUS_UNRESOLVED)
    bw_result_stop (result, branches->status,
                    _ ("Some equilibria could not be followed, because the equations have no derivative there or a "
                       "singular one."));
  if (branches->status != BW_STATUS_CANCELLED)
    report_ends (result, branches, model);
  bw_result_stop (result, branches->status,
                  branches->status == BW_STATUS_STEP_LIMIT ? _ (
                      "There are too many branches to follow them all. Narrower ranges for the states would help.")
                                                           : NULL);

  g_autoptr (GArray) runs = find_runs (branches, TRUE);
  for (guint i = 0; i < runs->len; i++)
    {
      const Run *run = &g_array_index (runs, Run, i);
      g_autofree char *sentence = describe_run (run, branches, model, TRUE);
      if (run->stability == BW_STABILITY_UNKNOWN && result->status == BW_STATUS_OK)
        bw_result_stop (result, BW_STATUS_UNRESOLVED, sentence);
      else if (i < MOST_NOTICES && run->stability == BW_STABILITY_UNSTABLE && is_extinction (run, model))
        bw_result_add_finding (result, "%s", sentence);
      else if (i < MOST_NOTICES)
        bw_result_add_notice (result, "%s", sentence);
    }
  for (guint i = 0; i < MIN (branches->jumps->len, MOST_NOTICES); i++)
    {
      g_autofree char *place = describe_value (branches, model, g_array_index (branches->jumps, double, i));
      bw_result_add_notice (
          result, _ ("The number of unstable roots jumps near %s, where no special point could be located."),
          place);
    }
  bw_search_report (result, model, branches->narrowed);
  for (guint i = 0; i < branches->points->len; i++)
    {
      const BwSpecial *point = g_ptr_array_index (branches->points, i);
      if (point->type == BW_SPECIAL_BRANCH && point->mode > 0 && point->other_unstable == 0 && !point->negative)
        bw_result_add_notice (
            result, "%s",
            model->space->is_rectangle
                ? _ ("Only constant states are followed here. A simulation shows what takes their place.")
                : _ ("Only constant states are followed here. “patterns” follows the states that branch from "
                     "them."));
    }
}
