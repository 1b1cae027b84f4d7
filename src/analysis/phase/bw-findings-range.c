#include "analysis/phase/bw-findings.h"

#include "analysis/fit/bw-fit-report.h"
#include "analysis/steady/bw-diagram.h"
#include "analysis/steady/bw-steady.h"
#include "base/bw-number.h"
#include "numerics/steady/bw-metric.h"

#include <math.h>

#define MAX_SENTENCES 8

/* How many equilibria are stable at @value; −1 where the stability of one is not known. */
static int
count_stable (const BwBranches *branches, double value)
{
  int count = 0;

  for (guint k = 0; k < branches->branches->len; k++)
    {
      const BwBranch *branch = branches->branches->pdata[k];

      for (guint i = 0; i + 1 < branch->n_points && !branch->negative; i++)
        if ((branch->values[i] <= value) != (branch->values[i + 1] <= value)
            && branch->stability[i] != BW_STABILITY_UNSTABLE)
          {
            if (branch->stability[i] != BW_STABILITY_STABLE)
              return -1;
            count++;
          }
    }
  return count;
}

/* The next value, clearly past @value, at which a branch ends or its stability changes. */
static double
next_change (const BwBranches *branches, double value)
{
  double near = BW_BRANCH_SLACK * (branches->hi - branches->lo), next = branches->hi;

  for (guint k = 0; k < branches->branches->len; k++)
    {
      const BwBranch *branch = branches->branches->pdata[k];

      for (guint i = 0; i < branch->n_points && !branch->negative; i++)
        if ((i == 0 || i + 1 == branch->n_points || branch->stability[i] != branch->stability[i - 1])
            && branch->values[i] > value + near && branch->values[i] < branches->hi - near)
          next = fmin (next, branch->values[i]);
    }
  return next;
}

/* FALSE where there is nothing to say. */
static gboolean
describe_regime (BwResult *result, const char *symbol, double lo, double hi, int n_stable)
{
  BwNumberText from = bw_number_rounded (lo, BW_FINDINGS_DIGITS), to = bw_number_rounded (hi, BW_FINDINGS_DIGITS);

  if (n_stable == 0)
    bw_result_add_finding (result, _ ("For %s from %s to %s, no equilibrium in the states’ ranges is stable."),
                           symbol, from.text, to.text);
  else if (n_stable > 1)
    bw_result_add_finding (
        result, _ ("For %s from %s to %s, %d equilibria are stable, so the outcome depends on the start."), symbol,
        from.text, to.text, n_stable);
  return n_stable == 0 || n_stable > 1;
}

/* The intervals in which the number of stable equilibria stays the same. Only whole branches can be counted,
 * and the counts are said only if those @are_all the equilibria. */
static void
add_regimes (BwResult *result, const BwBranches *branches, const BwModel *model, gboolean are_all)
{
  double lo = branches->lo, hi = next_change (branches, lo);
  guint said = 0;

  bw_json_begin_array (result->json, "regimes");
  while (lo < branches->hi && result->status == BW_STATUS_OK && branches->branches->len > 0)
    {
      int count = count_stable (branches, lo + (hi - lo) / 2);
      double next = next_change (branches, hi);

      while (hi < branches->hi && count_stable (branches, hi + (next - hi) / 2) == count)
        {
          hi = next;
          next = next_change (branches, hi);
        }
      bw_json_begin_object (result->json, NULL);
      bw_json_numbers (result->json, "interval", (double[]){ lo, hi }, 2, 1);
      bw_json_number (result->json, "stable", count >= 0 ? (double) count : NAN);
      bw_json_end (result->json);
      if (said < MAX_SENTENCES && are_all)
        said += describe_regime (result, model->parameters[branches->parameter].symbol, lo, hi, count);
      lo = hi;
      hi = next;
    }
  bw_json_end (result->json);
}

void
bw_findings_add_range (BwResult *result, const BwInput *input, const BwJob *job)
{
  BwSweep sweep = bw_settings_get_sweep (input->settings, "vary");
  const BwJob quiet = bw_job_stage (job, 1, 1);
  g_autoptr (BwSystem) system = bw_input_new_system (input);
  g_autoptr (BwBranches) branches = bw_branches_compute (system, sweep.parameter, sweep.lo, sweep.hi, job);

  bw_diagram_report (result, branches, input->model);
  const gboolean slides = bw_steady_report_sliding (result, system, sweep, job);
  if (input->fit != NULL && branches->points->len > 0)
    bw_fit_record_report_sides (input->fit, input, result, &quiet);
  bw_diagram_add_findings (result, branches, input->model);
  add_regimes (result, branches, input->model, !slides);
  bw_diagram_write (result->json, branches, input->model);
  result->points = bw_diagram_list_points (branches, input->model);
}
