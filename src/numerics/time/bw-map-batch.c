/* Iterates a map, and its tangents, in up to BW_LANES runs at once. */
#include "kernel/bw-lanes.h"
#include "numerics/time/bw-run-methods.h"

#include <math.h>
#include <string.h>

/* One tangent is rescaled this often, which multipliers up to 10⁹ at every step survive. Several must be kept apart
 * at every step. */
#define STRETCH_STEPS 32

/* Iterates in a lane that cost about as much as one step of a flow. */
#define STEPS_A_FLOW_STEP 32

/* Iterates that are made again to see how a population vanished. */
#define MOST_RETRACED 1e6

typedef struct
{
  const BwBatch *batch;
  BwLanes *lanes;
  gsize n, rows, stride, count, width; /* rows: the state and the tangents; width: the lanes that are run */
  double *y, *spare, *kept;
  gboolean aliased; /* some output is an input, and would be overwritten while it is still needed */
  BwLongTerm *late_runs;
  BwExponent *exponents; /* [lane][exponent] */
  double *growth;        /* [exponent][lane], in the current part */
} Lanes;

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
iterate (Lanes *self, guint64 t, gboolean uses_time)
{
  const double *const *outputs = bw_lanes_outputs (self->lanes);
  double *target = self->aliased ? self->spare : self->y;

  for (gsize lane = 0; uses_time && lane < self->width; lane++)
    bw_lanes_time (self->lanes)[lane] = (double) t;
  bw_lanes_run (self->lanes, self->width);
  if (self->stride > 1)
    copy_rows (target, outputs, self->rows, self->width);
  else
    for (gsize row = 0; row < self->rows; row++)
      target[row] = *outputs[row];
  if (self->aliased)
    memcpy (self->y, target, self->rows * self->stride * sizeof (double));
}

/* Gram–Schmidt in every lane. A tangent that has vanished, at a superstable point, starts afresh. */
BW_VECTORISED static void
orthonormalise (Lanes *self)
{
  const gsize n = self->n, stride = self->stride, width = self->width, count = self->batch->n_exponents;

  for (gsize k = 0; k < count; k++)
    {
      double *v = self->y + (k + 1) * n * stride;
      double sums[BW_LANES], logs[BW_LANES];

      for (gsize j = 0; j <= k; j++)
        {
          const double *u = self->y + (j + 1) * n * stride;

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
          self->growth[k * stride + lane] += logs[lane];
          sums[lane] = 1 / sums[lane];
        }
      for (gsize i = 0; i < n; i++)
        for (gsize lane = 0; lane < width; lane++)
          v[i * stride + lane] =
              sums[lane] < G_MAXDOUBLE ? v[i * stride + lane] * sums[lane] : 1.0 / (double) (1 + (i + k) % n);
    }
}

static void
close_part (Lanes *self, int part, guint64 span)
{
  const gsize count = self->batch->n_exponents;

  for (gsize lane = 0; part >= 0 && lane < self->count; lane++)
    for (gsize k = 0; k < count; k++)
      {
        self->exponents[lane * count + k].growth[part] = self->growth[k * self->stride + lane];
        self->exponents[lane * count + k].span[part] = (double) span;
      }
  memset (self->growth, 0, count * self->stride * sizeof (double));
}

/* Notes the lanes that have diverged by the time @t, and says whether any is left. */
BW_VECTORISED static gboolean
check (Lanes *self, guint64 t, gsize *n_lost)
{
  for (gsize i = 0; i < self->n; i++)
    {
      const double *row = self->y + i * self->stride;
      gsize outside = 0;

      for (gsize lane = 0; lane < self->count; lane++)
        outside += !(fabs (row[lane]) < BW_DIVERGED);
      for (gsize lane = 0; outside > 0 && lane < self->count; lane++)
        if (!(fabs (row[lane]) < BW_DIVERGED) && self->late_runs[lane].end.status == BW_STATUS_OK)
          {
            self->late_runs[lane].end = (BwRunEnd){
              .status = BW_STATUS_DIVERGED, .time = (double) t, .state = (int) i, .undefined = isnan (row[lane])
            };
            ++*n_lost;
          }
    }
  return *n_lost < self->count;
}

static void
keep (Lanes *self, gsize index, gsize n_kept)
{
  memcpy (self->kept + index * self->stride, self->y + self->batch->state * self->stride,
          self->width * sizeof (double));
  for (gsize i = 0; i < self->late_runs[0].n_tracked; i++)
    for (gsize lane = 0; lane < self->count; lane++)
      {
        BwExtent *extent = &self->late_runs[lane].extents[i][BW_BLOCKS * index / n_kept];
        const double value = self->y[i * self->stride + lane];

        *extent = bw_extent_join (*extent, (BwExtent){ .lo = value, .hi = value });
      }
}

static gboolean
run (Lanes *self, gboolean uses_time, guint64 total, guint64 transient, gsize n_kept, const BwJob *job)
{
  const guint64 between = self->batch->n_exponents > 1 || self->stride == 1 ? 1 : STRETCH_STEPS;
  guint64 t = 0, looked = 0;
  gsize n_lost = 0;

  for (int part = -1; part < BW_EXPONENT_PARTS; part++)
    {
      const guint64 start = t, stop = transient + (total - transient) * (guint64) (part + 1) / BW_EXPONENT_PARTS;

      while (t < stop)
        {
          if (!check (self, t, &n_lost))
            return TRUE;
          for (const guint64 next = MIN (t + between, stop); t < next; t++)
            {
              iterate (self, t, uses_time);
              if (t + n_kept >= total)
                keep (self, t + n_kept - total, n_kept);
            }
          orthonormalise (self);
          if ((t - looked) * self->rows < 2048)
            continue;
          looked = t;
          bw_job_report (job, (double) t / (double) total);
          if (bw_job_is_cancelled (job))
            return FALSE;
        }
      close_part (self, part, t - start);
    }
  check (self, t, &n_lost);
  return TRUE;
}

static void
load (Lanes *self, BwSystem *system, const BwRunOptions *options, guint first)
{
  const BwBatch *batch = self->batch;
  g_autofree double *start = g_new (double, self->n);

  for (gsize lane = 0; lane < self->width; lane++)
    {
      if (lane < self->count)
        bw_batch_place (batch, options, first + lane, system, start);
      for (gsize i = 0; i < bw_system_get_model (system)->n_parameters; i++)
        bw_lanes_parameters (self->lanes)[i * self->stride + lane] = bw_system_get_parameters (system)[i];
      /* The tangents start from steps of the golden ratio, which favour no direction. */
      for (gsize row = 0; row < self->rows; row++)
        self->y[row * self->stride + lane] =
            row < self->n ? start[row] : (double) (row * row * 2654435769u % 4294967296u) / 4294967296.0 - 0.3;
      self->late_runs[lane] =
          (BwLongTerm){ .end = { .time = options->duration,
                                 .state = -1,
                                 .work = 1 + (guint64) options->duration * self->rows / STEPS_A_FLOW_STEP },
                        .peak = fabs (start[batch->state]),

                        .n_exponents = batch->n_exponents };
      bw_long_term_start (&self->late_runs[lane], batch->track ? self->n : 0);
      for (gsize i = 0; i < self->late_runs[lane].n_tracked; i++)
        self->late_runs[lane].peaks[i] = fabs (start[i]);
    }
  bw_lanes_prepare (self->lanes);
  for (gsize row = 0; row < self->rows; row++)
    self->aliased |= bw_lanes_outputs (self->lanes)[row] >= self->y
                     && bw_lanes_outputs (self->lanes)[row] < self->y + self->rows * self->stride;
  orthonormalise (self);
}

/* Whether a population gets below BW_VANISHED by degrees, and not by landing on zero as 4u (1 − u) does from ½. */
static gboolean
has_thinned (BwSystem *system, const BwRunOptions *options, const double *start)
{
  g_autoptr (BwTrajectory) run = bw_trajectory_new (bw_system_get_model (system)->n_states, 0, 1, 1);
  BwRunOptions again = *options;

  again.start = start;
  run->t[0] = fmin (options->duration, MOST_RETRACED);
  bw_map_sample (system, &again, run, 1, NULL);
  return run->end.underflow;
}

/* Whether a population of a lane has ended out of the range of doubles, where it should have grown back. */
static gboolean
has_underflowed (const Lanes *self, BwSystem *system, const BwRunOptions *options, guint first, gsize lane)
{
  gboolean suspect = FALSE;

  for (gsize i = 0; i < self->n; i++)
    suspect = suspect || fabs (self->y[i * self->stride + lane]) < BW_VANISHED;
  if (!suspect)
    return FALSE;

  g_autofree double *start = g_new (double, self->n);
  g_autofree double *state = g_new (double, self->n);

  bw_batch_place (self->batch, options, first + lane, system, start);
  for (gsize i = 0; i < self->n; i++)
    state[i] = self->y[i * self->stride + lane];
  for (guint i = 0; i < self->n; i++)
    if (start[i] > 0 && fabs (state[i]) < BW_VANISHED && bw_run_would_regrow (system, options->duration, state, i))
      return has_thinned (system, options, start);
  return FALSE;
}

typedef struct
{
  const BwSystem *system;
  const BwRunOptions *options;
  const BwBatch *batch;
  guint stride;
} Work;

static void
run_item (guint item, const BwJob *job, gpointer data)
{
  const Work *work = data;
  const BwRunOptions *options = work->options;
  const BwBatch *batch = work->batch;
  const guint index = item * work->stride, count = MIN (work->stride, batch->count - index);
  g_autoptr (BwSystem) system = bw_system_copy (work->system);
  const BwModel *model = bw_system_get_model (system);
  const gsize stride = work->stride, rows = (gsize) model->n_states * (1 + batch->n_exponents);
  const guint64 total = (guint64) options->duration,
                transient = MIN ((guint64) (batch->transient * options->duration), total - 1);
  const gsize n_kept = MIN (batch->keep, total - transient);
  g_autoptr (BwLanes) lanes =
      bw_lanes_new (bw_system_get_kernel (system), BW_PROGRAM_RATE, batch->n_exponents, stride);
  g_autofree double *spare = g_new0 (double, rows *stride);
  g_autofree double *kept = g_new (double, n_kept *stride + 1);
  g_autofree double *values = g_new (double, n_kept + 1);
  g_autofree double *growth = g_new0 (double, batch->n_exponents *stride + 1);
  g_autofree BwLongTerm *late_runs = g_new (BwLongTerm, stride);
  g_autofree BwExponent *exponents = g_new0 (BwExponent, batch->n_exponents * count + 1);
  Lanes self = { .batch = batch,
                 .lanes = lanes,
                 .n = model->n_states,
                 .rows = rows,
                 .stride = stride,
                 .count = count,
                 .width = stride > 1 ? (count + 7) & ~7u : 1,
                 .y = bw_lanes_arguments (lanes),
                 .spare = spare,
                 .kept = kept,
                 .late_runs = late_runs,
                 .exponents = exponents,
                 .growth = growth };

  gboolean finished;

  load (&self, system, options, index);
  finished = run (&self, model->uses_time, total, transient, n_kept, job);
  for (gsize lane = 0; lane < count; lane++)
    {
      BwLongTerm *late_run = &late_runs[lane];

      if (!finished)
        late_run->end = (BwRunEnd){ .status = BW_STATUS_CANCELLED, .state = -1 };
      else if (late_run->end.status == BW_STATUS_OK)
        late_run->end.underflow = has_underflowed (&self, system, options, index, lane);
      late_run->count = late_run->end.status == BW_STATUS_OK ? n_kept : 0;
      for (gsize k = 0; k < late_run->count; k++)
        values[k] = kept[k * stride + lane];
      late_run->values = values;
      late_run->exponents = exponents + lane * batch->n_exponents;
      bw_exponents_finish (exponents + lane * batch->n_exponents, batch->n_exponents,
                           late_run->end.status == BW_STATUS_OK);
      batch->done (index + lane, late_run, batch->user_data);
    }
}

void
bw_map_run_batch (const BwSystem *system, const BwRunOptions *options, const BwBatch *batch, gboolean is_sweep,
                  const BwJob *job)
{
  Work work = { .system = system, .options = options, .batch = batch, .stride = is_sweep ? BW_LANES : 1 };

  if (is_sweep)
    bw_job_for_each (job, (batch->count + BW_LANES - 1) / BW_LANES, run_item, &work);
  else
    run_item (0, job, &work);
}
