/* Stability switches by the geometric criterion of Beretta and Kuang (2002). For a characteristic function
 * P(λ) + Q(λ) e^{−λτ}, whose coefficients may depend on the parameter, each positive root ω of |P|² − |Q|² gives
 *
 *   S_n^m = τ − (θ + 2mπ)/ω
 *
 * on the interval I_n where that root exists, and the zeros of S_n^m are the Hopf points of mode n. */
#pragma once

#include "base/bw-job.h"
#include "base/bw-status.h"
#include "kernel/bw-system.h"

typedef struct
{
  guint m;
  double value, omega;
  int crossing; /* as in BwSpecial */
} BwSwitchZero;

typedef struct
{
  double value, delay, omega, theta;
} BwSwitchSample;

/* One root ω of one mode, over one interval. */
typedef struct
{
  guint mode;
  guint rank; /* 0 for the largest ω */
  double lo, hi;
  GArray *samples; /* of BwSwitchSample, by rising value */
  GArray *zeros;   /* of BwSwitchZero, by rising value */
} BwSwitchFamily;

typedef struct
{
  BwStatus status;     /* STEP_LIMIT where there were too many modes or zeros to list */
  GPtrArray *families; /* of BwSwitchFamily, by mode */

  /* The equilibrium at some values, and there P(0) and Q(0) for the modes up to one past the last family's. */
  guint n_values, first_mode, n_modes;
  double *values, *states; /* [value], [value][state] */
  double *p0, *q0;         /* [mode][value] */
} BwSwitches;

/* The checks that need no computing. */
gboolean bw_switches_apply (const BwModel *model, GError **error);

/* For the equilibrium nearest the initial state. NULL, with BW_ERROR_NOT_APPLICABLE, where the characteristic
 * function is not of that form. */
BwSwitches *bw_switches_compute (const BwSystem *system, guint parameter, double lo, double hi, const BwJob *job,
                                 GError **error);
void bw_switches_free (BwSwitches *self);

static inline double
bw_switch_function (const BwSwitchSample *sample, guint m)
{
  return sample->delay - (sample->theta + 2 * G_PI * m) / sample->omega;
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwSwitches, bw_switches_free)
