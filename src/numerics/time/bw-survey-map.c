/* Iterates a map, and its tangents, in up to BW_LANES runs at once. */
#include "kernel/bw-lanes.h"
#include "numerics/time/bw-survey.h"

#include <math.h>
#include <string.h>

/* One tangent is rescaled this often, which multipliers up to 10⁹ at every step survive. Several must be kept apart
 * at every step. */
#define STRETCH_STEPS 32

typedef struct
{
  const BwSurvey *survey;
  BwLanes *lanes;
  gsize n, rows, stride, count, width; /* rows: the state and the tangents; width: the lanes that are run */
  double *y, *spare, *kept;
  gboolean aliased; /* some output is an input, and would be overwritten while it is still needed */
  BwTail *tails;
  BwExponent *exponents; /* [lane][exponent] */
  double *growth;        /* [exponent][lane], in the current part */
} Batch;

BW_VECTORISED static void
copy_rows (double *restrict out, const double *const *from, gsize rows, gsize width)
{
  for (gsize row = 0; row < rows; row++)
    for (gsize block = 0; block < width; block += 8)
      {
        const double *in = from[row] + block;

#pragma omp simd
        for (gsize i = 0; i < 8; i++)
          out[row * BW_LANES + block + i] = in[i];
      }
}

static void
iterate (Batch *batch, guint64 t, gboolean uses_time)
{
  const double *const *outputs = bw_lanes_outputs (batch->lanes);
  double *target = batch->aliased ? batch->spare : batch->y;

  for (gsize lane = 0; uses_time && lane < batch->width; lane++)
    bw_lanes_time (batch->lanes)[lane] = (double) t;
  bw_lanes_run (batch->lanes, batch->width);
  if (batch->stride > 1)
    copy_rows (target, outputs, batch->rows, batch->width);
  else
    for (gsize row = 0; row < batch->rows; row++)
      target[row] = *outputs[row];
  if (batch->aliased)
    memcpy (batch->y, target, batch->rows * batch->stride * sizeof (double));
}

/* Gram–Schmidt in every lane. A tangent that has vanished, at a superstable point, starts afresh. */
BW_VECTORISED static void
orthonormalise (Batch *batch)
{
  const gsize n = batch->n, stride = batch->stride, width = batch->width, count = batch->survey->n_exponents;

  for (gsize k = 0; k < count; k++)
    {
      double *v = batch->y + (k + 1) * n * stride;
      double sums[BW_LANES], logs[BW_LANES];

      for (gsize j = 0; j <= k; j++)
        {
          const double *u = batch->y + (j + 1) * n * stride;

          memset (sums, 0, sizeof sums);
          for (gsize at = 0; at < n * stride; at += stride)
            for (gsize lane = 0; lane < width; lane++)
              sums[lane] += count == 1 ? fabs (v[at + lane]) : u[at + lane] * v[at + lane];
          for (gsize at = 0; j < k && at < n * stride; at += stride)
            for (gsize lane = 0; lane < width; lane++)
              v[at + lane] -= sums[lane] * u[at + lane];
        }
      for (gsize lane = 0; count > 1 && lane < width; lane++)
        sums[lane] = sqrt (sums[lane]);
      if (stride > 1)
        bw_lanes_apply (BW_OP_LOG, logs, sums, width);
      else
        logs[0] = log (sums[0]);
      for (gsize lane = 0; lane < width; lane++)
        {
          batch->growth[k * stride + lane] += logs[lane];
          sums[lane] = 1 / sums[lane];
        }
      for (gsize i = 0; i < n; i++)
        for (gsize lane = 0; lane < width; lane++)
          v[i * stride + lane] =
              sums[lane] < 1e300 ? v[i * stride + lane] * sums[lane] : 1.0 / (double) (1 + (i + k) % n);
    }
}

static void
close_part (Batch *batch, int part, guint64 span)
{
  const gsize count = batch->survey->n_exponents;

  for (gsize lane = 0; part >= 0 && lane < batch->count; lane++)
    for (gsize k = 0; k < count; k++)
      {
        batch->exponents[lane * count + k].growth[part] = batch->growth[k * batch->stride + lane];
        batch->exponents[lane * count + k].span[part] = (double) span;
      }
  memset (batch->growth, 0, count * batch->stride * sizeof (double));
}

/* Notes the lanes that have diverged by the time @t, and says whether any is left. */
BW_VECTORISED static gboolean
check (Batch *batch, guint64 t, gsize *n_lost)
{
  for (gsize i = 0; i < batch->n; i++)
    {
      const double *row = batch->y + i * batch->stride;
      gsize outside = 0;

      for (gsize lane = 0; lane < batch->count; lane++)
        outside += !(fabs (row[lane]) < BW_DIVERGED);
      for (gsize lane = 0; outside > 0 && lane < batch->count; lane++)
        if (!(fabs (row[lane]) < BW_DIVERGED) && batch->tails[lane].end.status == BW_STATUS_OK)
          {
            batch->tails[lane].end = (BwRunEnd){ BW_STATUS_DIVERGED, (double) t, (int) i, isnan (row[lane]) };
            ++*n_lost;
          }
    }
  return *n_lost < batch->count;
}

static void
keep (Batch *batch, gsize index, gsize n_kept)
{
  memcpy (batch->kept + index * batch->stride, batch->y + batch->survey->state * batch->stride,
          batch->width * sizeof (double));
  for (gsize i = 0; i < batch->tails[0].n_tracked; i++)
    for (gsize lane = 0; lane < batch->count; lane++)
      {
        BwExtent *extent = &batch->tails[lane].extents[2 * index >= n_kept][i];
        const double value = batch->y[i * batch->stride + lane];

        *extent = (BwExtent){ MIN (extent->lo, value), MAX (extent->hi, value) };
      }
}

static gboolean
run (Batch *batch, gboolean uses_time, guint64 total, guint64 transient, gsize n_kept, const BwJob *job)
{
  const guint64 between = batch->survey->n_exponents > 1 || batch->stride == 1 ? 1 : STRETCH_STEPS;
  guint64 t = 0, looked = 0;
  gsize n_lost = 0;

  for (int part = -1; part < BW_EXPONENT_PARTS; part++)
    {
      const guint64 start = t, stop = transient + (total - transient) * (guint64) (part + 1) / BW_EXPONENT_PARTS;

      while (t < stop)
        {
          if (!check (batch, t, &n_lost))
            return TRUE;
          for (const guint64 next = MIN (t + between, stop); t < next; t++)
            {
              iterate (batch, t, uses_time);
              if (t + n_kept >= total)
                keep (batch, t + n_kept - total, n_kept);
            }
          orthonormalise (batch);
          if ((t - looked) * batch->rows < 2048)
            continue;
          looked = t;
          bw_job_report (job, (double) t / (double) total);
          if (bw_job_is_cancelled (job))
            return FALSE;
        }
      close_part (batch, part, t - start);
    }
  check (batch, t, &n_lost);
  return TRUE;
}

static void
load (Batch *batch, BwSystem *system, const BwRunOptions *options, guint first)
{
  const BwSurvey *survey = batch->survey;
  g_autofree double *start = g_new (double, batch->n);

  for (gsize lane = 0; lane < batch->width; lane++)
    {
      if (lane < batch->count)
        bw_survey_place (survey, options, first + lane, system, start);
      for (gsize i = 0; i < bw_system_get_model (system)->n_parameters; i++)
        bw_lanes_parameters (batch->lanes)[i * batch->stride + lane] = bw_system_get_parameters (system)[i];
      /* The tangents start from steps of the golden ratio, which favour no direction. */
      for (gsize row = 0; row < batch->rows; row++)
        batch->y[row * batch->stride + lane] =
            row < batch->n ? start[row] : (double) (row * row * 2654435769u % 4294967296u) / 4294967296.0 - 0.3;
      batch->tails[lane] = (BwTail){ .end = { BW_STATUS_OK, options->duration, -1 },
                                     .peak = fabs (start[survey->state]),
                                     .n_tracked = survey->track ? MIN (batch->n, BW_TRACKED_STATES) : 0,
                                     .n_exponents = survey->n_exponents };
      for (gsize i = 0; i < batch->tails[lane].n_tracked; i++)
        batch->tails[lane].extents[0][i] = batch->tails[lane].extents[1][i] = (BwExtent){ INFINITY, -INFINITY };
    }
  bw_lanes_prepare (batch->lanes);
  for (gsize row = 0; row < batch->rows; row++)
    batch->aliased |= bw_lanes_outputs (batch->lanes)[row] >= batch->y
                      && bw_lanes_outputs (batch->lanes)[row] < batch->y + batch->rows * batch->stride;
  orthonormalise (batch);
}

void
bw_survey_map (BwSystem *system, const BwRunOptions *options, const BwSurvey *survey, guint first, guint count,
               const BwJob *job)
{
  const BwModel *model = bw_system_get_model (system);
  const gsize stride = survey->count > 1 ? BW_LANES : 1, rows = (gsize) model->n_states * (1 + survey->n_exponents);
  const guint64 total = (guint64) options->duration,
                transient = MIN ((guint64) (survey->transient * options->duration), total - 1);
  const gsize n_kept = MIN (survey->keep, total - transient);
  g_autoptr (BwLanes) lanes =
      bw_lanes_new (bw_system_get_kernel (system), BW_PROGRAM_RATE, survey->n_exponents, stride);
  g_autofree double *spare = g_new0 (double, rows *stride);
  g_autofree double *kept = g_new (double, n_kept *(stride + 1) + 1);
  g_autofree double *growth = g_new0 (double, survey->n_exponents *stride + 1);
  g_autofree BwTail *tails = g_new (BwTail, stride);
  g_autofree BwExponent *exponents = g_new0 (BwExponent, survey->n_exponents * count + 1);
  Batch batch = { survey,
                  lanes,
                  model->n_states,
                  rows,
                  stride,
                  count,
                  stride > 1 ? (count + 7) & ~7u : 1,
                  bw_lanes_arguments (lanes),
                  spare,
                  kept,
                  FALSE,
                  tails,
                  exponents,
                  growth };
  double *values = kept + n_kept * stride;
  gboolean finished;

  load (&batch, system, options, first);
  finished = run (&batch, model->uses_time, total, transient, n_kept, job);
  for (gsize lane = 0; lane < count; lane++)
    {
      BwTail *tail = &tails[lane];

      if (!finished)
        tail->end = (BwRunEnd){ BW_STATUS_CANCELLED, 0, -1 };
      tail->count = tail->end.status == BW_STATUS_OK ? n_kept : 0;
      for (gsize k = 0; k < tail->count; k++)
        values[k] = kept[k * stride + lane];
      tail->values = values;
      tail->exponents = exponents + lane * survey->n_exponents;
      bw_exponents_finish (exponents + lane * survey->n_exponents, survey->n_exponents,
                           tail->end.status == BW_STATUS_OK);
      survey->done (first + lane, tail, survey->user_data);
    }
}
