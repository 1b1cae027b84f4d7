/* The equations of a curve of bifurcations. The unknowns are the state, one more number e, and the two places.
 *
 * With borders b and c near the null vectors, Δv + g b = 0 and c · v = 1 define a number g that vanishes where Δ is
 * singular. Then, with F = 0 the equations of an equilibrium:
 *
 *   Hopf, Neimark–Sacker   F = 0,       Re g = 0,  Im g = 0,     with e the frequency
 *   fold, flip, mode ≥ 1   F = 0,       g = 0,     e = 0
 *   branch point, mode 0   F + e b = 0, g = 0,     w · F_p = 0,  with w the left null vector and p across the curve
 *
 * The last keeps the equations regular where two branches cross. Its e stays 0 if the crossing persists. */
#pragma once

#include "numerics/charts/bw-chart.h"

typedef enum
{
  BW_TEST_QUADRATIC,   /* w · B(v, v), on a fold curve */
  BW_TEST_DOUBLE_ROOT, /* w · Δ′v, on a fold or branch curve */
  BW_TEST_CUBIC,       /* the real part of the normal form's coefficient */
  BW_TEST_ZERO_ROOT,   /* det Δ₀(0), or det Δ₀(1), on a Hopf or Neimark–Sacker curve */
  BW_N_TESTS,
} BwConditionTest;

typedef struct
{
  BwSystem *system;
  const BwChartAxis *axes;
  BwSpecialType type;
  guint mode, n;
  double *scales;   /* of the states, in which Δ and F are measured */
  double across[2]; /* the direction of p */

  /* private */
  BwLinear *linear;
  double complex *b, *c, *v, *w, *delta, *derivative, *bordered;
  double *work;
  int *pivots;
} BwCondition;

/* Makes its own copy of @system. @axes outlive it. */
BwCondition *bw_condition_new (const BwSystem *system, const BwChartAxis axes[2], BwSpecialType type, guint mode);
void bw_condition_free (BwCondition *self);

gboolean bw_type_has_frequency (BwSpecialType type);
double complex bw_type_root (BwSpecialType type, const BwDynamics *dynamics, double omega);

/* Sets the borders at @x, after any change of the scales. Unless @afresh, the null vectors keep their signs. */
gboolean bw_condition_border (BwCondition *self, const double *x, gboolean afresh);

/* The n + 2 equations. */
gboolean bw_condition_residual (BwCondition *self, const double *x, double *f);

/* NaN where the test does not apply. *@noise, if wanted, gets the size below which its sign means nothing. */
double bw_condition_test (BwCondition *self, BwConditionTest test, const double *x, double *noise);

/* |w · ∂F/∂place|, which vanishes where the fold is really a crossing of branches. */
double bw_condition_transversality (BwCondition *self, const double *x);

/* A rate typical of the model near @x: the size of Δ and of its change across the chart. */
double bw_condition_rate (BwCondition *self, const double *x);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwCondition, bw_condition_free)
