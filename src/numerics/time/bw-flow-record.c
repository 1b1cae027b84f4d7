#include "numerics/time/bw-flow-record.h"

#include "kernel/bw-calendar.h"

#include <math.h>
#include <string.h>

#define FIRST_CAPACITY 256

static void
begin (BwObserver *observer, BwFlow *flow)
{
  BwFlowRecord *self = (BwFlowRecord *) observer;

  self->stencil = bw_grid_stencil (flow->grid, flow->model->space->probes[0]);
  self->late_run.count = 0;
  bw_long_term_start (&self->late_run, self->batch->track ? flow->model->n_listed : 0);
}

static void
track (BwFlowRecord *self, const BwFlow *flow, const BwSegment *segment)
{
  const double first = (segment->t - self->from) / self->block, length = segment->h / self->block;

  for (guint i = 0; i < self->late_run.n_tracked; i++)
    {
      double terms[BW_TERMS];

      self->late_run.peaks[i] = flow->peaks[i];
      bw_run_probe (flow, segment, i, &self->stencil, terms);
      for (guint quarter = flow->model->has_events ? 0 : 1; quarter <= 4; quarter++)
        {
          const double place = first + length * quarter / 4, value = bw_quartic (terms, 1, quarter / 4.0);
          BwExtent *extent = &self->late_run.extents[i][(int) CLAMP (place, 0, BW_BLOCKS - 1)];

          *extent = bw_extent_join (*extent, (BwExtent){ .lo = value, .hi = value });
        }
    }
}

BwPiece *
bw_flow_record_make_room (BwFlowRecord *self)
{
  BwLongTerm *late_run = &self->late_run;

  if (late_run->count >= self->batch->keep)
    {
      late_run->count /= 2;
      memmove (self->pieces, self->pieces + late_run->count, late_run->count * sizeof (BwPiece));
    }
  else
    {
      self->capacity = MAX (2 * self->capacity, FIRST_CAPACITY);
      self->pieces = g_renew (BwPiece, self->pieces, self->capacity);
    }
  return &self->pieces[late_run->count++];
}

static void
step (BwObserver *observer, BwFlow *flow, const BwSegment *segment)
{
  BwFlowRecord *self = (BwFlowRecord *) observer;

  if (flow->t <= self->from)
    return;
  self->late_run.peak = flow->peaks[self->batch->state];
  track (self, flow, segment);
  if (self->batch->keep == 0)
    return;

  BwPiece *piece = bw_flow_record_add_piece (self);

  piece->t = segment->t;
  piece->h = segment->h;
  bw_run_probe (flow, segment, self->batch->state, &self->stencil, piece->terms);
}

BwFlowRecord *
bw_flow_record_new (const BwSystem *system, const BwRunOptions *options, const BwBatch *batch)
{
  BwFlowRecord *self = g_new (BwFlowRecord, 1);
  const double from = batch->transient * options->duration;

  *self = (BwFlowRecord){ .parent = { .begin = begin, .step = step },
                          .batch = batch,
                          .system = bw_system_copy (system),
                          .options = *options,
                          .start = g_new (double, bw_system_get_model (system)->n_states),
                          .exponents = g_new (BwExponent, batch->n_exponents),
                          .from = from,
                          .block = (options->duration - from) / BW_BLOCKS };
  return self;
}

void
bw_flow_record_free (BwFlowRecord *self)
{
  if (self == NULL)
    return;
  bw_system_free (self->system);
  g_free (self->start);
  g_free (self->exponents);
  g_free (self->pieces);
  g_free (self);
}

BwRunOptions
bw_flow_record_place (BwFlowRecord *self, guint index)
{
  BwRunOptions own = self->options;

  self->index = index;
  self->late_run = (BwLongTerm){ 0 };
  for (guint k = 0; k < self->batch->n_exponents; k++)
    self->exponents[k] = (BwExponent){ 0 };
  bw_batch_place (self->batch, &self->options, index, self->system, self->start);
  if (self->batch->sets_start)
    own.start = self->start;
  return own;
}

void
bw_flow_record_deliver (BwFlowRecord *self, BwRunEnd end)
{
  BwLongTerm *late_run = &self->late_run;

  late_run->end = end;
  late_run->season = bw_calendar_season (self->system);
  late_run->tolerance = self->options.tolerance;
  late_run->pieces = self->pieces;
  late_run->n_exponents = self->batch->n_exponents;
  late_run->exponents = self->exponents;
  self->batch->done (self->index, late_run, self->batch->user_data);
}
