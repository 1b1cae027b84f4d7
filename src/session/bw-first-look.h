/* A quick look at what a model does, to choose its first views. Private to this folder. */
#pragma once

#include "session/bw-snapshot.h"

typedef struct
{
  gboolean has_sweep;
  BwSweep sweep;          /* over which most happens */
  gboolean lacks_diagram; /* no parameter gives branches of isolated equilibria */
  gboolean is_at_rest;    /* the solution settles on an equilibrium */
} BwFirstLook;

/* It runs several analyses. After a cancel the result means nothing. */
BwFirstLook bw_first_look_take (const BwSnapshot *snapshot, const BwJob *job);
