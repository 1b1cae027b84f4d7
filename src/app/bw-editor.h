/* The equations, typeset and as text. An edit goes to the session as soon as it is valid; until then the error is
 * underlined, any mends are offered, and the last good model stays.
 *
 * Signal "status": void (BwEditor *), when its text or its own undo history has changed. */
#pragma once

#include "session/bw-session.h"

#include <gtk/gtk.h>

#define BW_TYPE_EDITOR (bw_editor_get_type ())
G_DECLARE_FINAL_TYPE (BwEditor, bw_editor, BW, EDITOR, GtkWidget)

/* Once. */
void bw_editor_bind (BwEditor *self, BwSession *session);

/* Applies the last edit now, if it is valid. */
void bw_editor_flush (BwEditor *self);

/* Whether it holds text that the session has not taken. */
gboolean bw_editor_has_draft (BwEditor *self);

/* Shows the text of a file that has an error, with the cursor at that error. */
void bw_editor_open_draft (BwEditor *self, const char *text);

/* Whether it has a draft other than that file's. */
gboolean bw_editor_has_unsaved_draft (BwEditor *self);

/* Returns a new string. */
char *bw_editor_get_text (BwEditor *self);

/* As if it had been typed. */
void bw_editor_type_text (BwEditor *self, const char *text);

/* The text's buffer while undo belongs to it: while it has the focus or a draft. Otherwise NULL. */
GtkTextBuffer *bw_editor_get_history (BwEditor *self);
