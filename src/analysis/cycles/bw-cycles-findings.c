#include "analysis/cycles/bw-cycles-study.h"
#include "analysis/steady/bw-steady.h"
#include "base/bw-number.h"
#include "structure/bw-interval.h"

#include <math.h>

#define MAX_DESCRIBED 24 /* branches */
#define MAX_GAPS_NAMED 3

/* As shares of the sweep: a value that is zero but for rounding, and a stretch whose ends print alike. */
#define ROUNDING 1e-12
#define UNSEEN 1e-4

#define SHOWN(value) bw_number_rounded (value, 5).text

gboolean
bw_cycles_point_matters (const BwCycleBranch *branch, const BwCyclePoint *point)
{
  const BwCycleOutline *outline = bw_cycle_branch_outline (branch, point->outline);

  return outline->stability == BW_STABILITY_STABLE
         || (point->outline > 0 && outline[-1].stability == BW_STABILITY_STABLE);
}

/* The least and greatest parameter and period over some outlines. */
typedef struct
{
  double lo, hi, shortest, longest;
} Span;

static Span
span_of (const BwCycleBranch *branch, guint first, guint last)
{
  Span span = { INFINITY, -INFINITY, INFINITY, 0 };

  for (guint i = first; i <= last; i++)
    {
      const BwCycleOutline *outline = bw_cycle_branch_outline (branch, i);

      span = (Span){ fmin (span.lo, outline->value), fmax (span.hi, outline->value),
                     fmin (span.shortest, outline->period), fmax (span.longest, outline->period) };
    }
  return span;
}

gboolean
bw_cycles_seeks_nothing (const BwCyclesStudy *study)
{
  return study->modes == 0 && bw_cycles_can_vary_in_space (study->input->model)
         && !(study->has_modes && study->input->model->space->has_constant_states);
}

const char *
bw_cycles_advise_modes (void)
{
  return _ ("The cycles of this model can only be found as waves. Raise the number of modes to 1 or more to look "
            "for those.");
}

static char *
describe_wave_stop (const BwCyclesStudy *study, const BwWaveBranch *branch)
{
  const BwCycleBranch *course = branch->course;
  const BwCycleOutline *last = bw_cycle_branch_end (course, 1);
  const guint n_harmonics = branch->last_mesh.n_harmonics, n_points = BW_DEGREE * branch->last_mesh.n_elements + 1;
  g_autofree char *reason =
      course->reasons[1] == BW_STATUS_UNRESOLVED
          ? g_strdup_printf (_ ("its fronts are too sharp, or its troughs too deep, for %u harmonics on %u points"),
                             n_harmonics, n_points)
      : course->reasons[1] == BW_STATUS_STEP_LIMIT ? g_strdup_printf (
            _ ("it needs %u harmonics on %u points, and has used up the work allowed for a branch"), n_harmonics,
            n_points)
                                                   : g_strdup (bw_status_describe (course->reasons[1]));

  return g_strdup_printf (_ ("The branch of mode %u from %s = %s stopped at %s, with period %s: %s."), course->mode,
                          study->parameter->symbol, SHOWN (bw_cycle_branch_end (course, 0)->value),
                          SHOWN (last->value), SHOWN (last->period), reason);
}

/* The first reason to stop is the result's, and the rest are notices. */
static void
add_stop (BwResult *result, BwStatus status, const char *message)
{
  if (result->status == BW_STATUS_OK)
    bw_result_stop (result, status, message);
  else
    bw_result_add_notice (result, "%s", message);
}

static gboolean
are_complete (const BwPatterns *patterns)
{
  for (guint i = 0; i < patterns->branches->len; i++)
    {
      const BwPatternBranch *branch = g_ptr_array_index (patterns->branches, i);

      if (branch->is_coarse || branch->is_ill_posed || branch->has_lost_crossing
          || bw_stop_status (branch->stops[0]) != BW_STATUS_OK || bw_stop_status (branch->stops[1]) != BW_STATUS_OK)
        return FALSE;
    }
  return patterns->n_failed + patterns->n_waiting == 0;
}

/* Each stop has its own sentence among the findings. */
static void
report_wave_stops (const BwCyclesStudy *study, BwResult *result)
{
  const BwWaveBranch *first = NULL;
  guint count = 0;

  for (guint i = 0; i < study->waves->branches->len; i++)
    {
      const BwWaveBranch *branch = g_ptr_array_index (study->waves->branches, i);

      if (branch->course->ends[1] == BW_CYCLE_END_FAILED && count++ == 0)
        first = branch;
    }
  if (first != NULL)
    {
      g_autofree char *message =
          count == 1 ? describe_wave_stop (study, first)
                     : g_strdup_printf (
                         ngettext ("%u branch of waves stopped early. The findings say where and why.",
                                   "%u branches of waves stopped early. The findings say where and why.", count),
                         count);

      add_stop (result, first->course->reasons[1], message);
    }
  if (study->patterns != NULL && !are_complete (study->patterns))
    add_stop (result, BW_STATUS_UNRESOLVED,
              _ ("The branches of steady states in space are incomplete, so some cycles may be missing."));
}

static void
report_failures (const BwCyclesStudy *study, const BwCycleBranch *branch, BwResult *result)
{
  for (guint end = 0; end < 2; end++)
    if (branch->ends[end] == BW_CYCLE_END_FAILED)
      {
        const BwCycleOutline *last = bw_cycle_branch_end (branch, end);
        double value = fabs (last->value) < ROUNDING * (study->sweep.hi - study->sweep.lo) ? 0 : last->value;
        g_autofree char *message =
            branch->reasons[end] == BW_STATUS_DIVERGED
                ? g_strdup_printf (_ ("The orbits of a branch grow without bound at %s = %s."),
                                   study->parameter->symbol, SHOWN (value))
                : g_strdup_printf (_ ("A branch of cycles stopped at %s = %s, with period %s: %s."),
                                   study->parameter->symbol, SHOWN (value), SHOWN (last->period),
                                   branch->reasons[end] == BW_STATUS_UNRESOLVED
                                       ? _ ("its troughs are too deep or its fronts too sharp to resolve")
                                       : bw_status_describe (branch->reasons[end]));

        if (result->status == BW_STATUS_OK)
          bw_result_stop (result, branch->reasons[end], message);
        else if (result->notices->len < 3)
          bw_result_add_notice (result, "%s", message);
      }
}

/* One sentence covers every stretch of undecided stability, where that is wide enough to be seen. */
static void
report_doubts (const BwCyclesStudy *study, BwResult *result)
{
  double lo = INFINITY, hi = -INFINITY;
  guint unlocated = 0;

  for (guint i = 0; i < study->branches->len; i++)
    {
      const BwCycleBranch *branch = g_ptr_array_index (study->branches, i);

      unlocated += branch->unlocated;
      for (guint k = 0; k + 1 < branch->outlines->len; k++)
        if (bw_cycle_branch_outline (branch, k)->stability == BW_STABILITY_UNKNOWN)
          {
            lo = fmin (lo, span_of (branch, k, k + 1).lo);
            hi = fmax (hi, span_of (branch, k, k + 1).hi);
          }
    }
  if (hi - lo > UNSEEN * (study->sweep.hi - study->sweep.lo))
    bw_result_add_notice (result, _ ("The stability of some orbits with %s between %s and %s could not be told."),
                          study->parameter->symbol, SHOWN (lo), SHOWN (hi));
  else if (hi >= lo)
    bw_result_add_notice (result, _ ("The stability of some orbits near %s = %s could not be told."),
                          study->parameter->symbol, SHOWN (lo));
  if (unlocated > 0)
    bw_result_add_notice (result,
                          ngettext ("%u crossing of a multiplier could not be located.",
                                    "%u crossings of multipliers could not be located.", unlocated),
                          unlocated);
}

static void
report_gaps (const BwCyclesStudy *study, BwResult *result)
{
  const GArray *gaps = study->gaps;

  for (guint i = 0; i < gaps->len && gaps->len <= MAX_GAPS_NAMED; i++)
    bw_result_add_notice (result,
                          _ ("No stable equilibrium or cycle is known for %s from %s to %s. The orbit diagram "
                             "shows what runs do there."),
                          study->parameter->symbol, SHOWN (g_array_index (gaps, BwInterval, i).lo),
                          SHOWN (g_array_index (gaps, BwInterval, i).hi));
  if (gaps->len > MAX_GAPS_NAMED)
    bw_result_add_notice (result,
                          _ ("No stable equilibrium or cycle is known over several stretches of %s between %s and "
                             "%s. The orbit diagram shows what runs do there."),
                          study->parameter->symbol, SHOWN (g_array_index (gaps, BwInterval, 0).lo),
                          SHOWN (g_array_index (gaps, BwInterval, gaps->len - 1).hi));
}

void
bw_cycles_add_caveats (const BwCyclesStudy *study, BwResult *result)
{
  const BwCycles *cycles = study->cycles;
  const guint n_left = cycles->n_left + (study->waves != NULL ? study->waves->n_left : 0);

  if (study->is_cancelled)
    {
      bw_result_stop (result, BW_STATUS_CANCELLED, NULL);
      return;
    }
  if (n_left > 0)
    {
      g_autofree char *message = g_strdup_printf (
          ngettext ("The limit on work was reached with %u starting point left. Narrow the sweep to follow it.",
                    "The limit on work was reached with %u starting points left. Narrow the sweep to follow them.",
                    n_left),
          n_left);

      bw_result_stop (result, BW_STATUS_STEP_LIMIT, message);
    }
  for (guint i = 0; i < cycles->branches->len; i++)
    report_failures (study, g_ptr_array_index (cycles->branches, i), result);
  if (study->waves != NULL)
    report_wave_stops (study, result);
  if (study->equilibria->status != BW_STATUS_OK)
    add_stop (result, study->equilibria->status,
              _ ("The branches of equilibria are incomplete, so some cycles may be missing."));
  if (cycles->lost->len > 0 && cycles->neutral->len == 0)
    bw_result_add_notice (result, _ ("At %s = %s a run settles on a cycle that could not be followed from there."),
                          study->parameter->symbol, SHOWN (g_array_index (cycles->lost, double, 0)));
  if (cycles->neutral->len > 0)
    bw_result_add_notice (result,
                          _ ("At %s = %s a run stays on one of a family of neutral cycles, as round a centre. None "
                             "is isolated, so they form no branch."),
                          study->parameter->symbol, SHOWN (g_array_index (cycles->neutral, double, 0)));
  bw_totals_report (study->equilibria->totals, study->input->model, result);
}

/* The populations that are absent all along the branch, or NULL. */
static char *
list_absent (const BwModel *model, const BwCycleBranch *branch)
{
  g_autoptr (GString) names = g_string_new (NULL);

  for (guint a = 0; a < model->n_listed; a++)
    if ((branch->absent >> a & 1) != 0)
      g_string_append_printf (names, names->len > 0 ? ", %s" : "%s", model->states[a].symbol);
  return names->len > 0 ? g_strdup (names->str) : NULL;
}

static void
describe_forced (const BwCyclesStudy *study, const BwCycleBranch *branch, Span span, BwResult *result)
{
  g_autofree char *absent = list_absent (study->input->model, branch);
  g_autofree char *solution =
      absent != NULL ? g_strdup_printf (_ ("A solution without %s"), absent) : g_strdup (_ ("A solution"));

  if (branch->laps == 1)
    bw_result_add_finding (result, _ ("%s that repeats every season exists for %s from %s to %s."), solution,
                           study->parameter->symbol, SHOWN (span.lo), SHOWN (span.hi));
  else
    bw_result_add_finding (result, _ ("%s that repeats every %u seasons exists for %s from %s to %s."), solution,
                           branch->laps, study->parameter->symbol, SHOWN (span.lo), SHOWN (span.hi));
}

static void
describe_wave (const BwCyclesStudy *study, const BwCycleBranch *branch, Span span, BwResult *result)
{
  g_autofree char *waves = g_strdup_printf (branch->travels ? _ ("A branch of travelling waves of mode %u")
                                                            : _ ("A branch of waves of mode %u"),
                                            branch->mode);
  const double born = bw_cycle_branch_end (branch, 0)->value;

  if (branch->ends[0] == BW_CYCLE_END_HOPF && branch->ends[1] == BW_CYCLE_END_HOPF)
    bw_result_add_finding (result, _ ("%s joins the Hopf points at %s = %s and %s, with periods from %s to %s."),
                           waves, study->parameter->symbol, SHOWN (born),
                           SHOWN (bw_cycle_branch_end (branch, 1)->value), SHOWN (span.shortest),
                           SHOWN (span.longest));
  else
    bw_result_add_finding (
        result,
        branch->origin == BW_CYCLE_ORIGIN_HOPF
            ? _ ("%s leaves the Hopf point at %s = %s, and exists from %s to %s, with periods from %s to %s.")
            : _ ("%s leaves the homogeneous cycle at %s = %s, and exists from %s to %s, with periods from %s to "
                 "%s."),
        waves, study->parameter->symbol, SHOWN (born), SHOWN (span.lo), SHOWN (span.hi), SHOWN (span.shortest),
        SHOWN (span.longest));
}

static void
describe_extent (const BwCyclesStudy *study, const BwCycleBranch *branch, BwResult *result)
{
  Span span = span_of (branch, 0, branch->outlines->len - 1);
  const char *symbol = study->parameter->symbol;

  if (branch->laps > 0)
    describe_forced (study, branch, span, result);
  else if (branch->mode > 0)
    describe_wave (study, branch, span, result);
  else if (!bw_dynamics_is_continuous (study->input->model->dynamics))
    bw_result_add_finding (result, _ ("A cycle of period %s exists for %s from %s to %s."), SHOWN (span.longest),
                           symbol, SHOWN (span.lo), SHOWN (span.hi));
  else if (branch->ends[0] == BW_CYCLE_END_HOPF && branch->ends[1] == BW_CYCLE_END_HOPF)
    bw_result_add_finding (
        result, _ ("A branch of cycles joins the Hopf points at %s = %s and %s, with periods from %s to %s."),
        symbol, SHOWN (bw_cycle_branch_end (branch, 0)->value), SHOWN (bw_cycle_branch_end (branch, 1)->value),
        SHOWN (span.shortest), SHOWN (span.longest));
  else
    bw_result_add_finding (
        result,
        branch->closed ? _ ("A closed branch of cycles exists for %s from %s to %s, with periods from %s to %s.")
        : branch->origin == BW_CYCLE_ORIGIN_DOUBLING
            ? _ ("A branch of doubled cycles exists for %s from %s to %s, with periods from %s to %s.")
            : _ ("A branch of cycles exists for %s from %s to %s, with periods from %s to %s."),
        symbol, SHOWN (span.lo), SHOWN (span.hi), SHOWN (span.shortest), SHOWN (span.longest));
}

/* Appends to the latest finding, so that each branch has one paragraph. */
G_GNUC_PRINTF (2, 3) static void continue_finding (BwResult *result, const char *format, ...)
{
  gpointer *last = &result->findings->pdata[result->findings->len - 1];
  g_autofree char *before = *last;
  va_list arguments;

  va_start (arguments, format);

  g_autofree char *sentence = g_strdup_vprintf (format, arguments);

  va_end (arguments);
  *last = g_strconcat (before, " ", sentence, NULL);
}

static void
describe_stability (const BwCyclesStudy *study, const BwCycleBranch *branch, BwResult *result)
{
  gboolean always_unstable = TRUE;

  for (guint first = 0, last; first + 1 < branch->outlines->len; first = last)
    {
      BwStability stability = bw_cycle_branch_outline (branch, first)->stability;
      Span span = span_of (branch, first, last = bw_cycles_stretch_end (branch, first));

      always_unstable = always_unstable && stability == BW_STABILITY_UNSTABLE;
      if (stability == BW_STABILITY_STABLE && last - first + 1 == branch->outlines->len)
        continue_finding (result, _ ("It is stable throughout."));
      else if (stability == BW_STABILITY_STABLE)
        continue_finding (result, _ ("It is stable from %s to %s."), SHOWN (span.lo), SHOWN (span.hi));
    }
  if (always_unstable)
    continue_finding (result, _ ("It is unstable throughout."));
  for (guint i = 0; i < branch->points->len; i++)
    {
      const BwCyclePoint *point = &g_array_index (branch->points, BwCyclePoint, i);
      double value = bw_cycle_branch_outline (branch, point->outline)->value;

      if (bw_cycles_point_matters (branch, point) && point->mode > 0)
        continue_finding (result, _ ("Its stability changes at %s = %s (%s, mode %u)."), study->parameter->symbol,
                          SHOWN (value), bw_cycle_point_describe (point->type), point->mode);
      else if (bw_cycles_point_matters (branch, point) && point->type == BW_CYCLE_BRANCH_POINT
               && branch->absent != 0)
        continue_finding (result, _ ("%s = %s is the threshold between invasion and eradication."),
                          study->parameter->symbol, SHOWN (value));
      else if (bw_cycles_point_matters (branch, point))
        continue_finding (result, _ ("Its stability changes at %s = %s (%s)."), study->parameter->symbol,
                          SHOWN (value), bw_cycle_point_describe (point->type));
    }
}

static void
report_higher_modes (const BwCyclesStudy *study, BwResult *result)
{
  guint count = study->waves != NULL ? study->waves->n_higher : study->cycles->n_spatial;

  for (guint i = 0; study->waves == NULL && i < study->branches->len; i++)
    {
      const GArray *points = ((const BwCycleBranch *) g_ptr_array_index (study->branches, i))->points;

      for (guint k = 0; k < points->len; k++)
        count += bw_wave_starts_at (&g_array_index (points, BwCyclePoint, k));
    }
  if (count > 0 && bw_cycles_can_vary_in_space (study->input->model))
    bw_result_add_notice (
        result,
        ngettext ("%u starting point is in a mode n ≥ %u. Raise the number of modes to follow its branch.",
                  "%u starting points are in modes n ≥ %u. Raise the number of modes to follow their branches.",
                  count),
        count, study->modes + 1);
}

void
bw_cycles_add_omissions (const BwCyclesStudy *study, BwResult *result)
{
  for (guint i = 0; study->waves != NULL && i < study->waves->branches->len; i++)
    {
      const BwWaveBranch *branch = g_ptr_array_index (study->waves->branches, i);
      g_autofree char *stop =
          branch->course->ends[1] == BW_CYCLE_END_FAILED ? describe_wave_stop (study, branch) : NULL;

      if (stop != NULL)
        bw_result_add_finding (result, "%s", stop);
    }
  if (study->cycles->n_outside > 0 || (study->waves != NULL && study->waves->n_outside > 0))
    bw_result_add_finding (result, _ ("Branches that start on the edge of the states’ ranges are not followed."));
}

void
bw_cycles_add_findings (const BwCyclesStudy *study, BwResult *result)
{
  const GPtrArray *branches = study->branches;

  if (study->is_cancelled || (study->is_draft && study->modes > 0))
    return;
  report_doubts (study, result);
  report_higher_modes (study, result);
  if (!bw_cycles_seeks_nothing (study))
    report_gaps (study, result);
  if (bw_cycles_seeks_nothing (study))
    bw_result_add_finding (result, "%s", bw_cycles_advise_modes ());
  else if (branches->len == 0)
    bw_result_add_finding (result,
                           study->cycles->neutral->len > 0
                               ? _ ("No isolated periodic orbit was found for %s from %s to %s.")
                               : _ ("No periodic orbit was found for %s from %s to %s."),
                           study->parameter->symbol, SHOWN (study->sweep.lo), SHOWN (study->sweep.hi));
  for (guint i = 0; i < MIN (branches->len, MAX_DESCRIBED); i++)
    {
      const BwCycleBranch *branch = g_ptr_array_index (branches, i);
      guint before = result->findings->len;

      if (branch->outlines->len > 1)
        describe_extent (study, branch, result);
      if (result->findings->len == before)
        continue;
      describe_stability (study, branch, result);
      for (guint end = 0; end < 2; end++)
        if (branch->ends[end] == BW_CYCLE_END_HOMOCLINIC)
          continue_finding (result, _ ("Its period grows without bound as %s nears %s."), study->parameter->symbol,
                            SHOWN (bw_cycle_branch_end (branch, end)->value));
    }
  if (branches->len > MAX_DESCRIBED)
    bw_result_add_finding (result, _ ("The table lists all %u branches."), branches->len);
  if (study->cycles->n_undoubled > 0)
    bw_result_add_finding (result,
                           ngettext ("The branch from %u further period doubling is not followed. Raise the number "
                                     "of doublings to follow it.",
                                     "The branches from %u further period doublings are not followed. Raise the "
                                     "number of doublings to follow them.",
                                     study->cycles->n_undoubled),
                           study->cycles->n_undoubled);
  bw_cycles_add_omissions (study, result);
}
