/* XPPAUT's .ode files, to and from the model language. */
#pragma once

#include "model/bw-model.h"

typedef struct
{
  char *text;       /* the model, which bw_model_parse () accepts */
  GStrv notices;    /* what was skipped or read differently: translated sentences. Never NULL */
  double duration;  /* of a run, or iterations of a map; 0 where the file does not say */
  char *plotted[2]; /* the states on the axes of XPPAUT's window; NULL for time or where the file does not say */
} BwXppautImport;

/* @text is decoded UTF-8. The message of an error begins "@origin:line: "; what Budworm cannot do is
 * BW_ERROR_UNSUPPORTED. The model's title is the last part of @origin. */
BwXppautImport *bw_xppaut_import (const char *text, const char *origin, GError **error);
void bw_xppaut_import_free (BwXppautImport *import);

/* The text of an .ode file that runs @model for @duration (0 for XPPAUT's default) at @parameters (NULL for the
 * model's own), or BW_ERROR_UNSUPPORTED with the reason where XPPAUT cannot express it. */
char *bw_xppaut_export (const BwModel *model, const double *parameters, double duration, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwXppautImport, bw_xppaut_import_free)
