/* What the files of the window share. */
#pragma once

#include "app/bw-gallery.h"
#include "app/bw-recovery.h"
#include "app/bw-widgets.h"
#include "app/bw-window.h"

/* A session that has been read, and waits to replace the open one. */
typedef struct
{
  char *name; /* as it was asked for; NULL for a template */
  BwSession *session;
  char *draft; /* the text of a model that has an error; the session is then blank */
  GPtrArray *notices;
  BwRecovery *recovery; /* where it is recovered work */
  GError *error;
} BwIncoming;

struct _BwWindow
{
  AdwApplicationWindow parent_instance;
  AdwWindowTitle *heading;
  AdwToastOverlay *toasts;
  GtkStack *stack;
  AdwBin *holder;
  BwGallery *gallery;
  GtkWidget *tools, *commands, *back, *examples;
  GMenu *recent_menu, *models_menu;
  GSettings *settings;

  BwSession *session;
  BwWorkspace *workspace;
  char *path;   /* of the session's file, or NULL */
  char *origin; /* the file that it came from, which may be a model's; or NULL */
  BwRecovery *recovery;
  guint recovery_timer;

  /* What waits for the user to decide about unsaved work. */
  BwIncoming *incoming;
  gboolean wants_to_close;
  gboolean is_asking, is_saving, is_closed;
  char *waiting_data; /* a table that was opened before any model */

  GCancellable *opening, *exporting;
  AdwToast *export_toast;
  guint exports; /* under way */
};

/* bw-window.c */
void bw_window_update (BwWindow *self);
void bw_window_set_session (BwWindow *self, BwSession *session);
void bw_window_show_gallery (BwWindow *self, gboolean shown);
void bw_window_shut (BwWindow *self);

/* Whether the workspace is shown, and has a model. */
gboolean bw_window_shows_model (BwWindow *self);
gboolean bw_window_has_unsaved_work (BwWindow *self);

/* Applies what is being typed, before the session is saved, exported or left. */
void bw_window_flush (BwWindow *self);

/* New strings that suggest a file. The folder may be NULL. */
char *bw_window_suggest_folder (BwWindow *self);
char *bw_window_suggest_stem (BwWindow *self);

void bw_window_add_actions (BwWindow *self, const GActionEntry *entries, guint count);
void bw_window_enable (BwWindow *self, const char *action, gboolean enabled);

/* bw-window-open.c */
void bw_window_add_open_actions (BwWindow *self);
void bw_window_accept_incoming (BwWindow *self);
void bw_incoming_free (BwIncoming *incoming);

/* bw-window-save.c */
void bw_window_add_save_actions (BwWindow *self);

/* Goes on with closing or with the incoming session, once unsaved work is saved or given up. */
void bw_window_proceed (BwWindow *self);

/* bw-window-export.c */
void bw_window_add_export_actions (BwWindow *self);

/* bw-window-actions.c */
void bw_window_add_view_actions (BwWindow *self);
void bw_window_update_view_actions (BwWindow *self);
void bw_window_apply_view_actions (BwWindow *self);
