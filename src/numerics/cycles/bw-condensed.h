/* The collocation equations of a flow with no delay and no season, and their linear systems.
 *
 * An interval's equations then hold only its own nodes, the period and the parameter. Its inner nodes are
 * eliminated, for eight intervals at a time, and the knots that are left make a ring (bw-ring.h). */
#pragma once

#include "kernel/bw-system.h"
#include "numerics/cycles/bw-mesh-motion.h"

typedef struct _BwCondensed BwCondensed;

/* @system outlives it. */
BwCondensed *bw_condensed_new (BwSystem *system, guint parameter);
void bw_condensed_free (BwCondensed *self);

/* In both, @x are unknowns on the mesh of @cycle, and the system has their parameter. */
void bw_condensed_collocate (BwCondensed *self, const BwCycle *cycle, const double *x, double *f);

/* Those equations above the rows @phase and @border. @sizes has the size of each unknown, and @motion may be NULL.
 */
gboolean bw_condensed_factor (BwCondensed *self, const BwCycle *cycle, const double *x, const BwMeshMotion *motion,
                              const double *sizes, const double *phase, const double *border);
gboolean bw_condensed_solve (BwCondensed *self, double *rhs);
