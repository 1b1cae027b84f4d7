/* Where roots cross the boundary of stability inside one step of a curve, for any problem that has a BwRootSource.
 *
 * The roots that could cross are paired from one end of the step to the other. The step is halved until each such
 * track is clear, and each crossing is then solved for on the root itself. So a neutral saddle is never in
 * question. */
#pragma once

#include "numerics/continuation/bw-stability.h"

typedef struct
{
  double fraction; /* of the step */
  guint mode;
  int change;          /* in the number of unstable roots, along the step */
  guint weight;        /* how many roots cross; 0 where the number changes and no root was found on the boundary */
  double complex root; /* one of them */
  int direction;       /* the sign of the change in its growth along the step */
  double error;        /* of the last unknown, which is the parameter */
  double *x, *tangent;
} BwCrossing;

/* @x and @tangent are copied. */
BwCrossing *bw_crossing_new (guint n_unknowns, const double *x, const double *tangent);
void bw_crossing_free (BwCrossing *crossing);

/* @from and @to are samples at two fractions of the source's last step. Looks in each mode that both have a count
 * for. Returns BwCrossing in the order of the step. */
GPtrArray *bw_crossings_find (const BwRootSource *source, const BwSample *from, double from_fraction,
                              const BwSample *to, double to_fraction);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwCrossing, bw_crossing_free)
