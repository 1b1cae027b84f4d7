/* Records what a flow does after its transient. */
#include "numerics/time/bw-run-methods.h"

#include "kernel/bw-calendar.h"
#include "numerics/time/bw-flow-run.h"

#include <math.h>
#include <string.h>

typedef struct
{
  BwObserver parent;
  const BwBatch *batch;
  double from, block; /* the start of the record, and the length of a block */
  BwGridStencil stencil;
  BwPiece *pieces;
  gsize capacity;
  BwLongTerm late_run;
} Recorder;

static void
begin (BwObserver *observer, BwFlow *flow)
{
  Recorder *recorder = (Recorder *) observer;

  recorder->stencil = bw_grid_stencil (flow->grid, flow->model->space->probes[0]);
  recorder->late_run.count = 0;
  bw_long_term_start (&recorder->late_run, recorder->batch->track ? flow->model->n_listed : 0);
}

static void
track (Recorder *recorder, const BwFlow *flow, const BwSegment *segment)
{
  const double first = (segment->t - recorder->from) / recorder->block, length = segment->h / recorder->block;

  for (guint i = 0; i < recorder->late_run.n_tracked; i++)
    {
      double terms[BW_TERMS];

      recorder->late_run.peaks[i] = flow->peaks[i];
      bw_run_probe (flow, segment, i, &recorder->stencil, terms);
      for (guint quarter = flow->model->has_events ? 0 : 1; quarter <= 4; quarter++)
        {
          const double place = first + length * quarter / 4, value = bw_quartic (terms, 1, quarter / 4.0);
          BwExtent *extent = &recorder->late_run.extents[i][(int) CLAMP (place, 0, BW_BLOCKS - 1)];

          *extent = bw_extent_join (*extent, (BwExtent){ .lo = value, .hi = value });
        }
    }
}

static void
step (BwObserver *observer, BwFlow *flow, const BwSegment *segment)
{
  Recorder *recorder = (Recorder *) observer;
  BwLongTerm *late_run = &recorder->late_run;
  BwPiece *piece;

  if (flow->t <= recorder->from)
    return;
  late_run->peak = flow->peaks[recorder->batch->state];
  track (recorder, flow, segment);
  if (recorder->batch->keep == 0)
    return;
  if (late_run->count == recorder->capacity && late_run->count >= recorder->batch->keep)
    {
      late_run->count /= 2;
      memmove (recorder->pieces, recorder->pieces + late_run->count, late_run->count * sizeof (BwPiece));
    }
  else if (late_run->count == recorder->capacity)
    {
      recorder->capacity = MAX (2 * recorder->capacity, 1024);
      recorder->pieces = g_renew (BwPiece, recorder->pieces, recorder->capacity);
    }
  piece = &recorder->pieces[late_run->count++];
  piece->t = segment->t;
  piece->h = segment->h;
  bw_run_probe (flow, segment, recorder->batch->state, &recorder->stencil, piece->terms);
}

void
bw_flow_run_batch (BwSystem *system, const BwRunOptions *options, const BwBatch *batch, guint index, guint count,
                   const BwJob *job)
{
  g_autofree double *start = g_new (double, bw_system_get_model (system)->n_states);
  g_autofree BwExponent *exponents = g_new0 (BwExponent, batch->n_exponents);
  const double from = batch->transient * options->duration;
  Recorder recorder = { .parent = { .begin = begin, .step = step },
                        .batch = batch,
                        .from = from,
                        .block = (options->duration - from) / BW_BLOCKS };
  BwRunOptions own = *options;

  bw_batch_place (batch, options, index, system, start);
  if (batch->sets_start)
    own.start = start;
  recorder.late_run.end = bw_run_flow (system, &own, &recorder.parent, from, exponents, batch->n_exponents, job);
  recorder.late_run.season = bw_calendar_season (system);
  recorder.late_run.tolerance = options->tolerance;
  recorder.late_run.pieces = recorder.pieces;
  recorder.late_run.n_exponents = batch->n_exponents;
  recorder.late_run.exponents = exponents;
  batch->done (index, &recorder.late_run, batch->user_data);
  g_free (recorder.pieces);
}
