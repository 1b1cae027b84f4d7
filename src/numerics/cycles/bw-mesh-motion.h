/* Lets the mesh move with the orbit during a step of continuation.
 *
 * On a fixed mesh a sharp front can move only by its own width in one step. So each interval gets a rate at which
 * it stretches, chosen to leave the values at the nodes as still as possible. The stretch is a function of the
 * period and the parameter, so the equations keep their unknowns. */
#pragma once

#include "numerics/cycles/bw-cycle.h"

typedef struct
{
  guint n_intervals;
  double *widths, *rates;      /* interval i has a width in proportion to widths[i] × exp (rates[i] × σ) */
  double origin[2], slopes[2]; /* σ = slopes · ((log period, parameter) − origin) */
  double leverage; /* the length of the step on a mesh that stands still, over its length in those two */
} BwMeshMotion;

/* The motion for a step from @cycle along @tangent, which holds the changes at fixed phases and is turned into
 * those at the moving nodes. @weights measure the unknowns. NULL, with @tangent as it was, where nothing is gained.
 */
BwMeshMotion *bw_mesh_motion_new (const BwCycle *cycle, const double *weights, double *tangent);
void bw_mesh_motion_free (BwMeshMotion *motion);

/* σ at the unknowns @x of @cycle. */
double bw_mesh_motion_progress (const BwMeshMotion *motion, const BwCycle *cycle, const double *x);

/* Sets the knots of @cycle for a @progress σ. */
void bw_mesh_motion_move (const BwMeshMotion *motion, double progress, BwCycle *cycle);

/* A new array with the derivative by σ of the logarithm of each width of @cycle, whose knots are those at @x. */
double *bw_mesh_motion_growth (const BwMeshMotion *motion, const BwCycle *cycle, const double *x);

/* Turns @tangent, the changes at the moving nodes of @cycle, into those at fixed phases on the mesh of @target,
 * which is the same orbit. @motion may be NULL. */
BwCycle *bw_mesh_motion_carry (const BwMeshMotion *motion, const BwCycle *cycle, const double *tangent,
                               const BwCycle *target);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwMeshMotion, bw_mesh_motion_free)
