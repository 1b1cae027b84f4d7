#include "numerics/chance/bw-ensemble.h"

#include "kernel/bw-lanes.h"

#include <math.h>

const double bw_quantile_levels[BW_N_QUANTILES] = { 0.025, 0.25, 0.5, 0.75, 0.975 };

BwSystem *
bw_ensemble_new_system (const BwSystem *system, const char *until, GError **error)
{
  BwSystem *noisy = bw_run_new_system (system, &(BwRunOptions){ .noise.root = 1 });

  if (until == NULL)
    return noisy;

  g_autoptr (BwSystem) unconditional = noisy;
  g_autoptr (BwModel) model =
      bw_model_in_form (bw_system_get_model (system), bw_system_get_model (unconditional)->form, until, error);
  g_autoptr (BwKernel) kernel = model != NULL ? bw_kernel_new (model) : NULL;

  return kernel != NULL ? bw_system_copy_onto (system, kernel) : NULL;
}

typedef struct
{
  BwPaths *paths;
  const BwSystem *system;
  gboolean in_lanes;
  guint end;
} Work;

static void
run_item (guint item, const BwJob *job, gpointer data)
{
  const Work *work = data;
  const guint first = work->paths->n_runs + item * (work->in_lanes ? BW_LANES : 1);
  g_autoptr (BwSystem) system = bw_system_copy (work->system);

  if (work->in_lanes)
    bw_paths_run_lanes (work->paths, system, first, MIN (work->end - first, BW_LANES), job);
  else
    bw_paths_run_flow (work->paths, system, first, job);
}

void
bw_ensemble_extend (BwPaths *paths, const BwSystem *system, guint n_runs, const BwJob *job)
{
  Work work = {
    .paths = paths, .system = system, .in_lanes = bw_paths_suit_lanes (system, &paths->plan.run), .end = n_runs
  };
  const guint width = work.in_lanes ? BW_LANES : 1;

  bw_job_for_each (job, (n_runs - paths->n_runs + width - 1) / width, run_item, &work);
  if (!bw_job_is_cancelled (job))
    paths->n_runs = n_runs;
}

/* Moves the values below the @pivot to the front, or with @or_equal those not above it, and counts them. */
static gsize
partition (double *values, gsize count, double pivot, gboolean or_equal)
{
  gsize n_low = 0;

  for (gsize k = 0; k < count; k++)
    {
      const double value = values[k];

      values[k] = values[n_low];
      values[n_low] = value;
      n_low += or_equal ? value <= pivot : value < pivot;
    }
  return n_low;
}

/* Hoare's selection. GSL's branches on each comparison, which on random values takes three times as long. */
static double
select_rank (double *values, gsize count, gsize rank)
{
  while (TRUE)
    {
      const double a = values[0], b = values[count / 2], c = values[count - 1];
      const double pivot = MAX (MIN (a, b), MIN (MAX (a, b), c));
      gsize n_low = partition (values, count, pivot, FALSE);

      if (rank < n_low)
        {
          count = n_low;
          continue;
        }
      if (n_low == 0 && rank < (n_low = partition (values, count, pivot, TRUE)))
        return pivot;
      values += n_low;
      count -= n_low;
      rank -= n_low;
    }
}

/* Quantiles @first up to @end, which lie among the @values from @from up to @to. A selection leaves smaller values
 * on one side of its own and larger on the other, so the next ones have fewer to search. */
static void
select_quantiles (BwSummary *summary, double *values, guint first, guint end, gsize from, gsize to)
{
  if (first == end)
    return;

  const guint middle = (first + end) / 2;
  const gsize rank = (gsize) lround (bw_quantile_levels[middle] * (summary->count - 1));

  summary->quantiles[middle] = to > from ? select_rank (values + from, to - from, rank - from) : NAN;
  select_quantiles (summary, values, first, middle, from, MIN (rank + 1, to));
  select_quantiles (summary, values, middle + 1, end, rank, to);
}

BwSummary
bw_summarise (const double *values, guint count)
{
  g_autofree double *kept = g_new (double, count + 1);
  BwSummary summary = { 0 };

  for (guint k = 0; k < count; k++)
    if (!isnan (values[k]))
      kept[summary.count++] = values[k];

  /* From the first value, so that equal ones have no variance at all. */
  const double origin = summary.count > 0 && isfinite (kept[0]) ? kept[0] : 0;
  double sum = 0, squares = 0;

  for (guint k = 0; k < summary.count; k++)
    sum += kept[k] - origin;
  summary.mean = summary.count > 0 ? origin + sum / summary.count : NAN;
  for (guint k = 0; k < summary.count; k++)
    squares += (kept[k] - summary.mean) * (kept[k] - summary.mean);
  summary.variance = summary.count > 1 ? squares / (summary.count - 1) : NAN;
  summary.error = sqrt (summary.variance / summary.count);
  select_quantiles (&summary, kept, 0, BW_N_QUANTILES, 0, summary.count);
  return summary;
}
