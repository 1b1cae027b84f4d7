/* Normal forms at an equilibrium with one critical root or pair.
 *
 * Time is the model's own. q has unit length, pΔ′q = 1, and u = u* + zq + z̄q̄, or u* + zq for a real root. A
 * spatial mode n ≥ 1 has mean square 1. */
#pragma once

#include "numerics/steady/bw-linear.h"

typedef enum
{
  BW_CRITICALITY_NONE,          /* does not apply, or no formula is implemented */
  BW_CRITICALITY_SUPERCRITICAL, /* what is born is stable on the centre manifold */
  BW_CRITICALITY_SUBCRITICAL,
  BW_CRITICALITY_DEGENERATE, /* the coefficient is zero within its error, or a resonance voids it */
} BwCriticality;

/* A coefficient that does not apply is NaN.
 *
 *   Hopf              ż = iωz + cubic z|z|²
 *   Neimark–Sacker    z ↦ e^{iθ}z (1 + cubic |z|²)
 *   flip              z ↦ −z + cubic z³
 *   root 0, or 1      ż, or the step in z, = quadratic z² + cubic z³; cubic only where quadratic vanishes */
typedef struct
{
  double quadratic; /* exactly 0 where it vanishes within its error */
  double complex cubic;
  double complex
      travelling;  /* on a periodic domain, cubic is that of standing waves, and this of travelling ones */
  double error;    /* of Re cubic */
  guint resonance; /* k of a strong 1:k resonance, else 0 */
  BwCriticality criticality;
  gboolean is_shared; /* several waves of a rectangle are critical together, so no form of one of them holds */
} BwNormalForm;

#define BW_NO_NORMAL_FORM                                                                                          \
  ((BwNormalForm){ .quadratic = NAN, .cubic = CMPLX (NAN, NAN), .travelling = CMPLX (NAN, NAN), .error = NAN })

/* @linear is up to date for @system. @root is iω or 0; for a map e^{iθ}, −1 or 1. */
BwNormalForm bw_normal_form_compute (BwSystem *system, BwLinear *linear, guint mode, double complex root);

/* Allows for the point's own error: @beside is the form at a point about as far away as that. */
void bw_normal_form_widen (BwNormalForm *form, const BwNormalForm *beside);

/* dλ/dp of a simple root along the branch through the equilibrium. @slope is du/dp, or NULL to solve for it. NaN
 * where there is none. */
double complex bw_root_speed (BwSystem *system, BwLinear *linear, guint mode, double complex root, guint parameter,
                              const double *slope);

/* The name in JSON and a translated word; both NULL for none. */
const char *bw_criticality_name (BwCriticality criticality);
const char *bw_criticality_describe (BwCriticality criticality);
