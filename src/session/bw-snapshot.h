/* All that a session holds at one moment. An edit changes a new copy; once a session has it, nobody changes it.
 * Private to this folder. */
#pragma once

#include "analysis/bw-analysis.h"
#include "analysis/bw-fit-record.h"
#include "session/bw-change.h"
#include "session/bw-notes.h"

typedef enum
{
  BW_PANES_CHOSEN,   /* by the user, or in a file */
  BW_PANES_GUESSED,  /* from the kind of model */
  BW_PANES_INFORMED, /* from what it does */
} BwPanesOrigin;

typedef struct
{
  BwModel *written; /* as its text has it */
  BwKernel *kernel; /* of the model from the user's initial values */
  double *parameters;
  guint n_panes;
  BwSettings *panes[BW_MAX_PANES];
  BwPanesOrigin panes_origin;
  BwSettings *findings;
  BwObserved *observed;
  BwSettings *fit_setup;
  GPtrArray *fits; /* of BwFitRecord, the oldest first */
  guint shown_fit;
  BwNotes *notes;
} BwSnapshot;

/* With no panes yet. */
BwSnapshot *bw_snapshot_new (BwModel *model);
BwSnapshot *bw_snapshot_copy (const BwSnapshot *snapshot);
BwSnapshot *bw_snapshot_ref (BwSnapshot *snapshot);
void bw_snapshot_unref (BwSnapshot *snapshot);

BwChange bw_snapshot_compare (const BwSnapshot *a, const BwSnapshot *b);

/* The user's own initial value, or NULL where it is the text's. */
const char *bw_snapshot_get_initial (const BwSnapshot *snapshot, guint state);

/* @expressions has, for each state, an expression or NULL for the text's. */
gboolean bw_snapshot_set_initials (BwSnapshot *snapshot, const char *const *expressions, GError **error);
gboolean bw_snapshot_set_initial (BwSnapshot *snapshot, guint state, const char *expression, GError **error);

/* The index of the first pane that shows the analysis of this name, or −1. */
int bw_snapshot_find_pane (const BwSnapshot *snapshot, const char *name);

/* Replaces the panes with copies of those of @source, which has the same model. */
void bw_snapshot_copy_panes (BwSnapshot *snapshot, const BwSnapshot *source);

/* Gives a @snapshot that has no fits those of @source, and its set-up. */
void bw_snapshot_copy_fits (BwSnapshot *snapshot, const BwSnapshot *source);

/* The first pane that sets @key, or NULL. */
const BwSettings *bw_snapshot_find_setting (const BwSnapshot *snapshot, const char *key);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwSnapshot, bw_snapshot_unref)
