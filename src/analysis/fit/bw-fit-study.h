/* A model, a table and the settings of `fit`, checked and turned into a problem. */
#pragma once

#include "analysis/bw-fit-setup.h"
#include "analysis/bw-result.h"
#include "numerics/fit/bw-fit.h"

typedef struct
{
  BwFitProblem problem;
  BwModel *model; /* the user's; it is borrowed, as is the next */
  const BwObserved *observed;
  GArray *names;                    /* of BwFitName, by unknown */
  GPtrArray *measures;              /* by column */
  guint columns[BW_MAX_FIT_SERIES]; /* by series */
  double origin, factor;            /* the model's time is the data's less the origin, times the factor */
  char *digest;                     /* of the values that are fitted */
  GPtrArray *notices;
} BwFitStudy;

/* It may have no unknowns, or too many for its values. */
BwFitStudy *bw_fit_study_new (BwModel *model, const double *parameters, const BwSettings *setup,
                              const BwObserved *observed, GError **error);
void bw_fit_study_free (BwFitStudy *self);

/* The unknowns as they stand in the model. */
void bw_fit_study_get_present (const BwFitStudy *self, double *values);

static inline const char *
bw_fit_study_heading (const BwFitStudy *self, guint series)
{
  return self->observed->columns[self->columns[series]].name;
}

static inline double
bw_fit_study_data_time (const BwFitStudy *self, double t)
{
  return self->origin + t / self->factor;
}

/* bw-fit-data.c. Once the series are known: fills in the times, the data and the digest. */
gboolean bw_fit_study_take_data (BwFitStudy *self, const BwSettings *setup, GError **error);

/* bw-fit-figure.c. The view that the result's settings ask for, with its table and JSON. @fit is NULL for a model
 * at any @values. */
void bw_fit_study_show (const BwFitStudy *self, const BwFit *fit, const double *values, BwResult *result,
                        const BwJob *job);

/* FALSE, with an error, where those @settings ask for a column or an unknown that the study lacks. */
gboolean bw_fit_study_check_view (const BwFitStudy *self, const BwSettings *settings, GError **error);

/* Adds to the curves that @result shows the faint ones of an @other study, as its model stands. */
void bw_fit_study_show_beside (const BwFitStudy *other, BwResult *result, const BwJob *job);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwFitStudy, bw_fit_study_free)
