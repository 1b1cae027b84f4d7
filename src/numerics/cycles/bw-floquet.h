/* The Floquet multipliers of a cycle, and its stability over all spatial modes. */
#pragma once

#include "numerics/cycles/bw-cycle.h"
#include "numerics/steady/bw-roots.h"

#define BW_MAX_FLOQUET_MODES 128
#define BW_MANY_MULTIPLIERS 24 /* unstable ones, past which higher modes are looked at only when thorough */

typedef struct
{
  BwStability stability; /* CRITICAL with a multiplier on the unit circle within the error */
  guint n_unstable; /* surely outside the circle; a mode n ≥ 1 of a periodic domain counts twice, as cos and sin */
  gboolean complete;   /* n_unstable is the whole count, and not only a lower bound */
  double trivial;      /* the multiplier that is 1 in theory; NaN for a map, or without mode 0 */
  double error;        /* its distance from 1: an estimate for every multiplier near the unit circle, or NaN */
  guint refinement;    /* of the mesh, to reach that error */
  guint n_modes;       /* the modes below this one are resolved */
  gboolean bounded;    /* and all the others are stable */
  gsize work;          /* roughly, in the time that it takes to factor one node of a cycle */
  GArray *multipliers; /* of BwRoot, without the trivial one: by mode, then by falling modulus */
} BwFloquet;

/* A field left at zero takes its default. */
typedef struct
{
  gboolean thorough;                 /* with a delay, list many multipliers, and none whose value is only rough */
  guint refinement;                  /* chosen from the trivial multiplier */
  guint steps[BW_MAX_FLOQUET_MODES]; /* the work that the last cycle needed; each call updates it */
} BwFloquetOptions;

/* In one @mode, or in BW_ALL_MODES. @system has the cycle's parameters. Never NULL. */
BwFloquet *bw_floquet_compute (BwSystem *system, const BwCycle *cycle, guint mode, BwFloquetOptions *options,
                               const BwJob *job);
void bw_floquet_free (BwFloquet *floquet);

/* The multiplier of @mode with @rank larger ones before it; 0 if it was too small to be listed. */
double complex bw_floquet_get (const BwFloquet *floquet, guint mode, guint rank);

/* Whether no multiplier of mode 0 is near 1, as one is where a branch meets a period doubling. That one may then
 * have crossed the circle at −1 on the way. FALSE where they are too rough to tell. */
gboolean bw_floquet_is_far_from_one (const BwFloquet *floquet);

/* How far from 0 log |μ| must be for its sign to be trusted. */
double bw_floquet_margin (const BwFloquet *floquet);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwFloquet, bw_floquet_free)
