/* What the user has open: the one source of truth, which widgets edit and panes watch.
 *
 * Signal "changed" (BwSession *session, guint changes, gpointer user_data) follows every edit, undo and redo, with
 * BwChange flags. An edit that changes nothing, or fails, emits nothing. One thread at a time uses a session;
 * it may be loaded on a worker and handed over. What a getter returns is borrowed until the next change. */
#pragma once

#include "analysis/bw-analysis.h"
#include "session/bw-change.h"
#include "session/bw-notes.h"

#define BW_TYPE_SESSION (bw_session_get_type ())
G_DECLARE_FINAL_TYPE (BwSession, bw_session, BW, SESSION, GObject)

/* With the default panes for its kind of model. */
BwSession *bw_session_new (BwModel *model);

/* With no model yet, for a text that has an error. It holds a stand-in, to which undo never returns. */
BwSession *bw_session_new_blank (void);
gboolean bw_session_is_blank (BwSession *session);

/* Default panes are at first a guess from the kind of model. A first look runs a few analyses, to sweep the
 * parameter over which most happens and to drop the views that would be empty. It is no edit, and no step of undo.
 */
gboolean bw_session_awaits_first_look (BwSession *session);
void bw_session_take_first_look (BwSession *session, const BwJob *job);

/* Takes the panes from a copy that had its first look on a worker, unless the model or the panes have been edited
 * since.
 */
void bw_session_adopt_first_look (BwSession *session, BwSession *informed);

/* The present state with no history, cheaply: to save, export or check on another thread. */
BwSession *bw_session_copy (BwSession *session);

/* The model, from the user's initial values. */
BwModel *bw_session_get_model (BwSession *session);
BwKernel *bw_session_get_kernel (BwSession *session);

/* After an edit of the text. Values that the user had moved stay, unless the edit changed their own line; panes
 * and settings stay where they still apply. */
void bw_session_set_model (BwSession *session, BwModel *model);
gboolean bw_session_set_text (BwSession *session, const char *text, BwPlace *place, GError **error);

const double *bw_session_get_parameters (BwSession *session);
void bw_session_set_parameter (BwSession *session, guint parameter, double value);

/* To the value in the model's text. */
void bw_session_reset_parameter (BwSession *session, guint parameter);

/* Every parameter and initial value. */
void bw_session_reset (BwSession *session);

/* @expression is NULL or "" for the one in the model's text. */
const char *bw_session_get_initial (BwSession *session, guint state);
gboolean bw_session_set_initial (BwSession *session, guint state, const char *expression, GError **error);

/* "NAME=VALUE" and "NAME=EXPR", as on the command line. */
gboolean bw_session_assign_parameter (BwSession *session, const char *assignment, GError **error);
gboolean bw_session_assign_initial (BwSession *session, const char *assignment, GError **error);

/* A pane is its settings, which know their analysis. There are 1 to BW_MAX_PANES. */
guint bw_session_get_n_panes (BwSession *session);
const BwSettings *bw_session_get_pane (BwSession *session, guint pane);

/* Copies @settings. @pane may be the number of panes, to add one. */
void bw_session_set_pane (BwSession *session, guint pane, const BwSettings *settings);

/* Shows another analysis, with bw_session_suggest_settings (). */
void bw_session_set_pane_analysis (BwSession *session, guint pane, const BwAnalysis *analysis);
gboolean bw_session_set_pane_setting (BwSession *session, guint pane, const char *key, const char *text,
                                      GError **error);

/* Drops the last panes, or adds views that suit the model and are not yet shown. */
void bw_session_set_n_panes (BwSession *session, guint count);
void bw_session_remove_pane (BwSession *session, guint pane);

/* New settings: those of the first pane that shows @analysis, or else the sweeps that the panes use. */
BwSettings *bw_session_suggest_settings (BwSession *session, const BwAnalysis *analysis);

/* The settings of the "findings" analysis. Where its "vary" is unset, it follows the panes' sweep. */
const BwSettings *bw_session_get_findings (BwSession *session);
void bw_session_set_findings (BwSession *session, const BwSettings *settings);

/* May be NULL. The session keeps a reference. */
BwObserved *bw_session_get_observed (BwSession *session);
void bw_session_set_observed (BwSession *session, BwObserved *observed);

/* NULL unless the session is, or was saved from, an example. */
const BwNotes *bw_session_get_notes (BwSession *session);

/* The example's title or the model's, translated where it is bundled; never NULL. */
const char *bw_session_get_title (BwSession *session);

/* A frozen input for @settings, usually a pane's, at the present state. */
BwInput *bw_session_new_input (BwSession *session, const BwSettings *settings, BwWants wants, GError **error);

/* Edits between these are one step of undo: a drag, or a click that sets two parameters. They nest. */
void bw_session_begin_step (BwSession *session);
void bw_session_end_step (BwSession *session);
gboolean bw_session_can_undo (BwSession *session);
gboolean bw_session_can_redo (BwSession *session);
void bw_session_undo (BwSession *session);
void bw_session_redo (BwSession *session);

/* Whether it differs from what was opened or last saved. */
gboolean bw_session_is_modified (BwSession *session);

/* @saved is the session itself or the copy of it that was written; NULL marks it as never saved, as after a
 * recovery. */
void bw_session_mark_saved (BwSession *session, BwSession *saved);
