/* One steady state of a model with a domain, and the search for some at one value of the parameter. */
#pragma once

#include "base/bw-job.h"
#include "numerics/continuation/bw-stability.h"
#include "numerics/space/bw-steady-field.h"

#define BW_KEPT_ROOTS 12 /* after the unstable ones */

typedef struct
{
  double value; /* of the parameter */
  guint n;
  BwElements elements;
  double *y;                /* [state][node] */
  double *min, *max, *mean; /* by state, over space */
  gboolean is_constant;
  BwStability stability; /* unknown until it is judged */
  guint n_unstable;
  gboolean is_crowded; /* it is unstable, with more roots than were counted */
  GArray *roots;       /* of double complex: the rightmost */
} BwPattern;

BwPattern *bw_pattern_new (const BwSteadyField *steady, const double *x);
BwPattern *bw_pattern_ref (BwPattern *self);
void bw_pattern_unref (BwPattern *self);

/* An array that owns them. */
GPtrArray *bw_pattern_list_new (void);

/* Gives it the @roots that decide its stability, which are all there if @is_complete. */
void bw_pattern_judge (BwPattern *self, const GArray *roots, gboolean is_complete, double tolerance);

/* The largest difference, in the states' sizes and as a share of the sweep. A mirror image is no different, and on
 * a circle a shift is not either. */
double bw_pattern_distance (const BwHabitat *habitat, const BwPattern *a, const BwPattern *b);

/* Whether @list has it, to the grid's error. */
gboolean bw_pattern_is_listed (const BwHabitat *habitat, const GPtrArray *list, const BwPattern *pattern);

/* The same state, judged on a grid that resolves its disturbances. */
BwPattern *bw_pattern_new_judged (const BwHabitat *habitat, const BwPattern *pattern, const BwJob *job);

/* The one at @value that Newton's method reaches from a @share of the way from @a to @b; or NULL. */
BwPattern *bw_pattern_solve_between (const BwHabitat *habitat, const BwPattern *a, const BwPattern *b, double share,
                                     double value, const BwJob *job);

/* The fewest elements that hold its profile. */
guint bw_pattern_least_elements (const BwHabitat *habitat, const BwPattern *self);

/* Gives it about BW_KEPT_ROOTS of its stable roots too, and all to their full accuracy. */
void bw_pattern_sharpen_roots (const BwHabitat *habitat, BwPattern *self, const BwJob *job);

/* Those that Newton's method and a rough run reach from the initial values and from levels across the ranges,
 * also with one population absent. */
GPtrArray *bw_pattern_search (const BwHabitat *habitat, double value, const BwJob *job);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwPattern, bw_pattern_unref)
