/* Chooses the step of a noisy run by halving it, and comparing runs on the same Brownian paths. */
#pragma once

#include "numerics/chance/bw-paths.h"

/* A step with which most paths are right to a fraction of a percent, over some tens of time constants. *@is_fine is
 * FALSE where no step that was tried did that. @system has its noise. */
double bw_noise_choose_step (const BwSystem *system, double duration, gboolean *is_fine, const BwJob *job);

/* The steps of one path, no longer than @step. They lie on the same times for any duration. */
BwNoiseSteps bw_noise_steps_for_path (double step);

/* The steps between the samples of a @plan, likewise. */
BwNoiseSteps bw_noise_steps_for_plan (const BwModel *model, const BwPathsPlan *plan, double step);

typedef struct
{
  gboolean is_small; /* no bias could be told from zero that matters beside the sampling error */
  double passage;    /* the change in the mean waiting time when the step is halved, or NaN */
  double largest;    /* that in any state's mean at any time, in standard deviations of the state */
} BwBias;

/* Compares a share of the @n_runs runs of @plan with runs at half its step. With @may_halve, it halves the step of
 * @plan until the bias is small, or for as long as is reasonable. *@checked gets the first runs of the plan that it
 * leaves, unless none were made. */
BwBias bw_noise_check_bias (const BwSystem *system, BwPathsPlan *plan, guint n_runs, gboolean may_halve,
                            BwPaths **checked, const BwJob *job);
