/* The plain steps of many flows at once, by the pair of Dormand and Prince. Each lane holds one flow's state and
 * chooses its own step. It calls for its flow before any step that is not plain, which the flow then takes itself.
 */
#pragma once

#include "numerics/time/bw-batch.h"
#include "numerics/time/bw-flow.h"

/* Half of a program's lanes: the stages of a small model then stay in the processor's nearest cache. */
#define BW_FLOW_LANES (BW_LANES / 2)

/* The stepper works on whole groups of so many lanes. */
#define BW_LANE_GROUP 8

typedef struct _BwLaneStepper BwLaneStepper;

/* A set of lanes, as bits. */
typedef guint64 BwLaneSet;

/* How far a lane may go by itself. */
typedef struct
{
  double barrier;   /* a time that no step may come near */
  double alarm;     /* it calls once it has reached this time, */
  guint steps;      /* or has taken these steps, */
  gboolean watches; /* or, with this, when a population falls to BW_VANISHED */
  gboolean records; /* the transient is over */
} BwLaneOrders;

/* For flows like @flow, which are runs of @batch. */
BwLaneStepper *bw_lane_stepper_new (const BwFlow *flow, const BwBatch *batch);
void bw_lane_stepper_free (BwLaneStepper *self);

/* Whether the next step of @flow would be a plain one under these @orders. */
gboolean bw_lane_orders_allow (const BwLaneOrders *orders, const BwFlow *flow);

/* Whether one of its populations has fallen so far that a lane which watches would call at once. */
gboolean bw_lane_is_faint (const BwFlow *flow);

/* Whether a lane keeps the flow's tangent near unit length, as it does a lone one that has no history. */
gboolean bw_lane_rescales (const BwFlow *flow);

/* Gives a lane to a new flow, which it borrows. */
void bw_lane_stepper_admit (BwLaneStepper *self, guint lane, BwFlow *flow);

/* Takes up the state of the lane's flow, and gives it back. The second says whether stability has been setting the
 * step for long. */
void bw_lane_stepper_load (BwLaneStepper *self, guint lane, const BwLaneOrders *orders);
gboolean bw_lane_stepper_unload (BwLaneStepper *self, guint lane);

/* Puts what one lane holds in another. */
void bw_lane_stepper_move (BwLaneStepper *self, guint from, guint to);

/* Tries a step in each of the first @count lanes. Returns those that call, and in *@pieces those that have made a
 * step for the record. */
BwLaneSet bw_lane_stepper_step (BwLaneStepper *self, guint count, BwLaneSet *pieces);

void bw_lane_stepper_get_piece (const BwLaneStepper *self, guint lane, BwPiece *piece);

/* By how many powers of two such a tangent has been divided since the lane was loaded.
 */
double bw_lane_stepper_get_doublings (const BwLaneStepper *self, guint lane);

/* That of a tracked state, over the steps for the record since the lane was loaded. */
BwExtent bw_lane_stepper_get_extent (const BwLaneStepper *self, guint lane, guint state);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwLaneStepper, bw_lane_stepper_free)
