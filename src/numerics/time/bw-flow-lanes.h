/* Runs of a flow side by side in the lanes, each with its own step. A run's numbers do not depend on its lane, its
 * neighbours or its thread. */
#pragma once

#include "numerics/time/bw-batch.h"

/* The lanes take a model without a domain, noise or delays that vary, in which nothing happens that cannot be
 * foreseen. */
gboolean bw_flow_suits_lanes (const BwSystem *system, const BwRunOptions *options, const BwBatch *batch);

void bw_flow_run_lanes (const BwSystem *system, const BwRunOptions *options, const BwBatch *batch,
                        const BwJob *job);
