/* The main window: the start page, or one open session. */
#pragma once

#include "app/bw-workspace.h"

#include <adwaita.h>

#define BW_TYPE_WINDOW (bw_window_get_type ())
G_DECLARE_FINAL_TYPE (BwWindow, bw_window, BW, WINDOW, AdwApplicationWindow)

BwWindow *bw_window_new (GtkApplication *application, GSettings *settings);

/* Opens a bundled model or example, or the path of a model, session or table of data. It reads on a worker, and
 * then asks about unsaved work. A failure is shown, and leaves the open session as it was. NULL shows the start
 * page. */
void bw_window_open (BwWindow *self, const char *name);

/* Whether @name is that of a table of data. */
gboolean bw_window_is_data (const char *name);

/* Offers to bring back work that a crash left behind, if there is any. */
void bw_window_offer_recovery (BwWindow *self);

/* Borrowed; NULL until something has been opened. */
BwSession *bw_window_get_session (BwWindow *self);
BwWorkspace *bw_window_get_workspace (BwWindow *self);
