/* What is to be fitted to what, and the model's predictions for it. A problem never changes, so threads share it.
 */
#pragma once

#include "base/bw-limits.h"
#include "numerics/time/bw-runs.h"

typedef enum
{
  BW_ERRORS_NORMAL,
  BW_ERRORS_LOGNORMAL,
  BW_ERRORS_POISSON,
  BW_ERRORS_NEGATIVE_BINOMIAL,
} BwErrors;

static inline gboolean
bw_errors_count (BwErrors errors)
{
  return errors == BW_ERRORS_POISSON || errors == BW_ERRORS_NEGATIVE_BINOMIAL;
}

/* The search moves in a coordinate z, with the value `scale` × sinh z: a logarithm, but for values near zero. */
typedef struct
{
  guint parameter;
  BwInterval range;
  gboolean has_range; /* else the range is a wide one round `typical` */
  double typical, scale;
  int tangent; /* that carries the derivative by it; −1 where that comes from differences */
} BwUnknown;

BwUnknown bw_unknown_in_range (guint parameter, BwInterval range);
BwUnknown bw_unknown_near (guint parameter, double typical, gboolean keeps_sign);

double bw_unknown_value (const BwUnknown *self, double z);
double bw_unknown_slope (const BwUnknown *self, double value);      /* of the value, by z */
double bw_unknown_coordinate (const BwUnknown *self, double value); /* brought into the range */
BwInterval bw_unknown_bounds (const BwUnknown *self);               /* of z */

typedef struct
{
  guint time, series;
  double value;
} BwDatum;

typedef struct
{
  BwSystem *system; /* at the present values; its last named expressions are what the series measure */
  guint n_unknowns, n_series;
  BwUnknown unknowns[BW_MAX_UNKNOWNS];
  GArray *times; /* of double: the model's, distinct and ascending */
  GArray *data;  /* of BwDatum, by time */
  BwErrors errors;
  gboolean has_own_sigmas; /* for each series */
  double tolerance;        /* of the runs behind the results */
  guint grid;
} BwFitProblem;

/* Once the unknowns are there: makes the system, with a tangent for each that can have one. */
void bw_fit_problem_set_model (BwFitProblem *self, const BwModel *model, const double *parameters, guint seed);
void bw_fit_problem_clear (BwFitProblem *self);

static inline const BwDatum *
bw_fit_datum (const BwFitProblem *self, guint index)
{
  return &g_array_index (self->data, BwDatum, index);
}

/* A new system with the unknowns at these @values. */
BwSystem *bw_fit_new_system (const BwFitProblem *self, const double *values);

/* Room for each series at these times, alone or @with_slopes by each unknown. The caller frees its `values`. */
BwReadings bw_fit_new_readings (const BwFitProblem *self, const double *times, guint n_times, gboolean with_slopes);

/* How exact a run is to be, and past how many steps it is a bad point. */
typedef struct
{
  double tolerance;
  guint64 most_steps;
} BwEffort;

/* For the runs behind the results. */
BwEffort bw_fit_full_effort (const BwFitProblem *self);

/* What the run does not reach is NaN. The work counts every run that was made. */
BwRunEnd bw_fit_predict (const BwFitProblem *self, const double *values, BwEffort effort,
                         const BwReadings *readings, const BwJob *job);
