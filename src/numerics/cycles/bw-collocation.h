/* The equations of a periodic orbit, in the unknowns of a BwCycle: one fewer than there are unknowns.
 *
 *   flows  u′(s) = T f(u(s), u(s − τ₁/T), …) at the Gauss points, and ∫ u · r′ ds = 0 for a reference orbit r
 *   forced  the same as for flows with T fixed, and over an event u′ = G(u₋) − u₋
 *   maps    u_i = f(u_{i−1}), and T fixed */
#pragma once

#include "base/bw-job.h"
#include "kernel/bw-system.h"
#include "numerics/cycles/bw-mesh-motion.h"

typedef struct _BwCollocation BwCollocation;

/* @system outlives it, and has its @parameter changed by every call. */
BwCollocation *bw_collocation_new (BwSystem *system, guint parameter);
void bw_collocation_free (BwCollocation *self);

/* Takes the mesh and the phase from a copy of @reference. @scales has the size of each state, and @span that of
 * the parameter. */
void bw_collocation_refer (BwCollocation *self, const BwCycle *reference, const double *scales, double span);

/* The size of each unknown: its state's scale, or in a trough of a state that keeps its sign, its own value. */
const double *bw_collocation_get_sizes (const BwCollocation *self);

/* Takes @motion, which may be NULL, to move the mesh until the next reference. */
void bw_collocation_take_motion (BwCollocation *self, BwMeshMotion *motion);
const BwMeshMotion *bw_collocation_get_motion (const BwCollocation *self);

/* The orbit that the unknowns @x stand for, on the mesh as it is there. */
BwCycle *bw_collocation_cycle (const BwCollocation *self, const double *x);

/* As in BwProblem. */
gboolean bw_collocation_residual (BwCollocation *self, const double *x, double *f);
gboolean bw_collocation_factor (BwCollocation *self, const double *x, const double *border);
gboolean bw_collocation_solve (BwCollocation *self, double *rhs);

/* Roughly what one factorisation costs, as in BwFloquet. */
gsize bw_collocation_get_work (const BwCollocation *self);

/* The largest residual, relative to each state's scale, or to its own size there if it keeps its sign. Corrections
 * can be tiny while the bottom of a deep trough is still far out, and this shows it. */
double bw_collocation_defect (BwCollocation *self, const double *x);

/* Newton's method on @x, with the parameter held still. */
gboolean bw_collocation_correct (BwCollocation *self, double *x, const BwJob *job);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwCollocation, bw_collocation_free)
