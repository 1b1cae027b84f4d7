/* Makes a batch of runs of a flow: in the lanes where they suit it, and else one at a time. */
#include "numerics/time/bw-run-methods.h"

#include "numerics/time/bw-flow-lanes.h"
#include "numerics/time/bw-flow-record.h"

typedef struct
{
  const BwSystem *system;
  const BwRunOptions *options;
  const BwBatch *batch;
} Work;

static void
run_item (guint index, const BwJob *job, gpointer data)
{
  const Work *work = data;
  g_autoptr (BwFlowRecord) record = bw_flow_record_new (work->system, work->options, work->batch);
  const BwRunOptions own = bw_flow_record_place (record, index);

  bw_flow_record_deliver (record, bw_run_flow (record->system, &own, &record->parent, record->from,
                                               record->exponents, work->batch->n_exponents, job));
}

void
bw_flow_run_batch (const BwSystem *system, const BwRunOptions *options, const BwBatch *batch, gboolean is_sweep,
                   const BwJob *job)
{
  Work work = { .system = system, .options = options, .batch = batch };

  if (!is_sweep)
    run_item (0, job, &work);
  else if (bw_flow_suits_lanes (system, options, batch))
    bw_flow_run_lanes (system, options, batch, job);
  else
    bw_job_for_each (job, batch->count, run_item, &work);
}
