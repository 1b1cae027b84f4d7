/* All that a session holds at one moment. An edit changes a new copy; once a session has it, nobody changes it.
 * Private to this folder. */
#pragma once

#include "session/bw-session.h"

typedef struct
{
  BwModel *written; /* as its text has it */
  BwKernel *kernel; /* of the model from the user's initial values */
  double *parameters;
  guint n_panes;
  BwSettings *panes[BW_MAX_PANES];
  BwSettings *findings;
  BwObserved *observed;
  BwNotes *notes;
} BwSnapshot;

/* With no panes yet. */
BwSnapshot *bw_snapshot_new (BwModel *model);
BwSnapshot *bw_snapshot_copy (const BwSnapshot *snapshot);
BwSnapshot *bw_snapshot_ref (BwSnapshot *snapshot);
void bw_snapshot_unref (BwSnapshot *snapshot);

/* What of @snapshot still makes sense in @model. */
BwSnapshot *bw_snapshot_with_model (const BwSnapshot *snapshot, BwModel *model);
BwChange bw_snapshot_compare (const BwSnapshot *a, const BwSnapshot *b);

/* The user's own initial value, or NULL where it is the text's. */
const char *bw_snapshot_get_initial (const BwSnapshot *snapshot, guint state);

/* @expressions has, for each state, an expression or NULL for the text's. */
gboolean bw_snapshot_set_initials (BwSnapshot *snapshot, const char *const *expressions, GError **error);
gboolean bw_snapshot_set_initial (BwSnapshot *snapshot, guint state, const char *expression, GError **error);

/* The first pane that sets @key, or NULL. */
const BwSettings *bw_snapshot_find_setting (const BwSnapshot *snapshot, const char *key);

/* Settings for a new pane, with the sweeps of the other panes, or one that suits the model. */
BwSettings *bw_snapshot_suggest_settings (const BwSnapshot *snapshot, const BwAnalysis *analysis);

/* The view that best suits the model among those not yet shown. Once all are, the time series. */
BwSettings *bw_snapshot_suggest_pane (const BwSnapshot *snapshot);
void bw_snapshot_add_default_panes (BwSnapshot *snapshot);

/* Takes @snapshot. */
BwSession *bw_session_from_snapshot (BwSnapshot *snapshot);
const BwSnapshot *bw_session_get_snapshot (BwSession *session);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwSnapshot, bw_snapshot_unref)
