/* The delayed values of the flows in a stepper's lanes. Each flow keeps its own history, so this part of a step
 * goes lane by lane. */
#pragma once

#include "numerics/time/bw-flow.h"

typedef struct _BwLanePast BwLanePast;

/* For up to @n_lanes flows like @flow, which has delays. */
BwLanePast *bw_lane_past_new (const BwFlow *flow, guint n_lanes);
void bw_lane_past_free (BwLanePast *self);

/* Whether the next step of @flow reads only steps that it has made. */
gboolean bw_lane_past_suits (const BwFlow *flow);

/* Prepares @flow for bw_flow_rate () at its present time, whatever step it last tried. */
void bw_lane_past_face (BwFlow *flow);

/* Looks up what each stage of the next steps will read, for the first @count of @flows. */
void bw_lane_past_recall (BwLanePast *self, BwFlow *const *flows, guint count, const double *t, const double *h);

/* Puts that of stage @s, from 1 on, among a program's @arguments. */
void bw_lane_past_give (const BwLanePast *self, guint s, double *arguments);
