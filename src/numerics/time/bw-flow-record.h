/* Records what one run of a flow in a batch does after its transient. It serves for one run after another. */
#pragma once

#include "numerics/time/bw-batch.h"
#include "numerics/time/bw-flow-run.h"

typedef struct
{
  BwObserver parent;
  const BwBatch *batch;
  BwSystem *system; /* at the parameters of the run */
  BwRunOptions options;
  guint index;
  double *start;
  BwExponent *exponents;
  double from, block; /* the start of the record, and the length of a block */
  BwGridStencil stencil;
  BwPiece *pieces;
  gsize capacity;
  BwLongTerm late_run;
} BwFlowRecord;

BwFlowRecord *bw_flow_record_new (const BwSystem *system, const BwRunOptions *options, const BwBatch *batch);
void bw_flow_record_free (BwFlowRecord *self);

/* Turns to run @index of the batch, and gives the options to make it with. */
BwRunOptions bw_flow_record_place (BwFlowRecord *self, guint index);

/* Hands the run to the batch's done (). */
void bw_flow_record_deliver (BwFlowRecord *self, BwRunEnd end);

/* Both give the place for one more step. The first is for a record that is full. */
BwPiece *bw_flow_record_make_room (BwFlowRecord *self);

static inline BwPiece *
bw_flow_record_add_piece (BwFlowRecord *self)
{
  return self->late_run.count < self->capacity ? &self->pieces[self->late_run.count++]
                                               : bw_flow_record_make_room (self);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwFlowRecord, bw_flow_record_free)
