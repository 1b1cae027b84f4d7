/* Takes a flow from start to end while an observer watches. */
#pragma once

#include "numerics/time/bw-tangents.h"

/* An observer puts this at the head of its own state. */
typedef struct _BwObserver BwObserver;
struct _BwObserver
{
  /* Called again, to start over, if the run moves to a finer grid. */
  void (*begin) (BwObserver *observer, BwFlow *flow);
  /* Where the flow has jumped, its y is no longer the end of @segment. */
  void (*step) (BwObserver *observer, BwFlow *flow, const BwSegment *segment);
  gboolean has_enough; /* it sets this to end the run */
};

/* The first @n_exponents Lyapunov exponents are measured from the time @from. @options has every default filled
 * in but the grid. */
BwRunEnd bw_run_flow (BwSystem *system, const BwRunOptions *options, BwObserver *observer, double from,
                      BwExponent *exponents, guint n_exponents, const BwJob *job);

/* The same in parts, for a caller that owns the loop. A grid is then neither checked nor refined. */
typedef struct
{
  BwFlow *flow;
  BwObserver *observer;
  BwTangents *tangents; /* NULL without exponents */
  BwExponent *exponents;
  guint n_exponents;
  double paced_time; /* where the run's pace was last measured */
  guint64 paced_steps;
} BwFlowRun;

BwFlowRun bw_flow_run_start (BwSystem *system, const BwRunOptions *options, BwObserver *observer, double from,
                             BwExponent *exponents, guint n_exponents);
gboolean bw_flow_run_is_over (const BwFlowRun *run);

/* FALSE where no step could be made. */
gboolean bw_flow_run_step (BwFlowRun *run);

/* So far, as in BwRunEnd. */
guint64 bw_flow_count_work (const BwFlow *flow);

/* Completes the exponents. The flow is left as it ended, until the run is cleared. */
BwRunEnd bw_flow_run_finish (BwFlowRun *run);
void bw_flow_run_clear (BwFlowRun *run);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (BwFlowRun, bw_flow_run_clear)

/* Notes a place where a field is only the grid's error, and where a population that small would grow to be seen. */
void bw_flow_check_faint (BwFlow *flow);

/* bw-flow-sources.c. Counts it against the grid where part of a rate falls between the points. */
void bw_flow_check_sources (BwFlow *flow);

/* Steps from one look for a population that has vanished to the next. */
static inline guint
bw_flow_underflow_interval (const BwFlow *flow)
{
  return 16 + flow->n_states;
}

/* One state's quartic at one place. */
void bw_run_probe (const BwFlow *flow, const BwSegment *segment, guint state, const BwGridStencil *stencil,
                   double terms[BW_TERMS]);
