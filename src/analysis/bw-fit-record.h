/* A fit with all that it was made from but the table. It never changes once it is made, so threads share it. */
#pragma once

#include "analysis/bw-definition.h"
#include "analysis/bw-fit-setup.h"
#include "numerics/fit/bw-fit.h"
#include "plot/bw-figure.h"

struct _BwFitRecord
{
  guint serial;   /* no other in this process has it */
  BwModel *model; /* with the initial values, and then the parameters, that it had before the fit */
  double *parameters;
  BwSettings *setup;
  GArray *names;       /* of BwFitName, by unknown */
  GPtrArray *headings; /* by series */
  char *digest;        /* of the values that were fitted */
  BwFit *fit;
};

/* With no headings, digest or fit yet. NULL where @setup names unknowns that the model lacks. */
BwFitRecord *bw_fit_record_new (BwModel *model, const double *parameters, const BwSettings *setup, GError **error);
BwFitRecord *bw_fit_record_ref (BwFitRecord *self);
void bw_fit_record_unref (BwFitRecord *self);

BwErrors bw_fit_record_get_errors (const BwFitRecord *self);

/* Whether their AIC can be compared: they are of the same values, and both are of counts or neither is. */
gboolean bw_fit_record_is_comparable (const BwFitRecord *a, const BwFitRecord *b);

/* Its model with the unknowns at @values, or with NULL at their estimates. Fills in all of @parameters. */
BwModel *bw_fit_record_apply (const BwFitRecord *self, const double *values, double *parameters);

/* Shades the interval of a parameter that runs across @figure, if that is of the same @model. */
void bw_fit_record_shade (const BwFitRecord *self, const BwModel *model, BwFigure *figure);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwFitRecord, bw_fit_record_unref)
