/* Pairs the roots of one mode at the two ends of a stretch of a curve. */
#pragma once

#include "numerics/continuation/bw-stability.h"

typedef struct
{
  const BwSample *sample;
  double fraction; /* of the step */
  BwModeRoots roots;
  double reach; /* the multiple of its tangent that spans the stretch */
} BwStretchEnd;

/* One root at both ends. */
typedef struct
{
  const BwMover *from, *to;
  guint rank; /* where they were paired by it */
} BwTrack;

const BwMover *bw_stretch_end_mover (const BwStretchEnd *end, guint index);

/* Each appends to @tracks, of BwTrack, the roots that may cross, and gives FALSE where the stretch is too long to
 * tell what they do. */
gboolean bw_tracks_by_velocity (const BwStretchEnd *a, const BwStretchEnd *b, GArray *tracks);
gboolean bw_tracks_by_rank (const BwStretchEnd *a, const BwStretchEnd *b, GArray *tracks);

/* The change in the number of unstable roots along a track. */
int bw_track_change (BwTrack track);

/* Where its root should be at a @fraction of the step. */
double complex bw_track_guess (BwTrack track, const BwStretchEnd *a, const BwStretchEnd *b, double fraction);
