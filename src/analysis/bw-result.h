/* What an analysis found. Its run () fills the fields; after that nobody changes them, and threads share them. */
#pragma once

#include "analysis/bw-settings.h"
#include "analysis/bw-table.h"
#include "base/bw-json.h"
#include "base/bw-status.h"
#include "plot/bw-draw.h"

typedef struct
{
  double time;
  BwFigure *figure;
} BwFilmFrame;

/* The result owns all that it points to. */
struct _BwResult
{
  BwStatus status;
  char *message;        /* why the status is not ok, or NULL */
  GPtrArray *notices;   /* sentences on what the user should doubt or know */
  GPtrArray *findings;  /* plain sentences on what was found */
  BwSettings *settings; /* as used; run () sets here the automatic values that only it can work out */
  BwFigure *figure;     /* run () sets it; it may leave it NULL where the input does not want one */
  GArray *frames;       /* of BwFilmFrame, by time, for one that plays; else NULL */
  BwTable *table;       /* the numbers behind the figure: empty at first, and NULL where not wanted */
  BwTable *points;      /* special points, or NULL; run () sets it */
  BwFitRecord *fit;     /* the one that it has made, or NULL */
  BwJson *json;         /* for run () to write to; NULL where not wanted, and once the run is over */
  char *json_text;      /* the whole document, once the run is over */
  gboolean draft;       /* coarse or incomplete: a better result follows */
};

/* The framework writes "analysis", "status", "message", "notices", "findings", "parameters" and "settings" to the
 * JSON: an analysis writes none of these keys at the top level. */
BwResult *bw_result_new (const BwSettings *settings, gboolean with_table, gboolean with_json);
BwResult *bw_result_ref (BwResult *result);
void bw_result_unref (BwResult *result);

/* Records why the computation stopped. BW_STATUS_OK does nothing, and the first cause stands. @message is a
 * sentence, or NULL for the status's own. */
void bw_result_stop (BwResult *result, BwStatus status, const char *message);

/* A sentence that is already there is not added again. */
void bw_result_add_notice (BwResult *result, const char *format, ...) G_GNUC_PRINTF (2, 3);
void bw_result_add_finding (BwResult *result, const char *format, ...) G_GNUC_PRINTF (2, 3);

/* Adds the next frame, which becomes the figure. The setting "frame" presents another. Takes the reference. */
void bw_result_take_frame (BwResult *result, double time, BwFigure *figure);

/* Adds the findings and the doubts of an @other result. */
void bw_result_take_sentences (BwResult *result, const BwResult *other);

/* Writes {name: value} for the model's states. */
void bw_json_state (BwJson *json, const char *key, const BwModel *model, const double *state);

/* The figure as it is shown or exported: a new one, with the limits, scales and labels that @view asks for. It is
 * cheap, and never NULL. @view is NULL for the result's own settings. */
BwFigure *bw_result_present (const BwResult *result, const BwSettings *view);

/* An array of BwCurrent for BwDrawOptions: @parameters, of the result's model, or the values that the pane holds.
 * The names live as long as the result. */
GArray *bw_result_list_current (const BwResult *result, const double *parameters);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwResult, bw_result_unref)
