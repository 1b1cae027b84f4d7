/* All that shows one session: the sidebar, the example's notes and the panes. Opening another makes a new one. */
#pragma once

#include "app/bw-board.h"
#include "app/bw-editor.h"

#define BW_TYPE_WORKSPACE (bw_workspace_get_type ())
G_DECLARE_FINAL_TYPE (BwWorkspace, bw_workspace, BW, WORKSPACE, GtkWidget)

BwWorkspace *bw_workspace_new (BwSession *session, GSettings *settings);

/* Borrowed. */
BwBoard *bw_workspace_get_board (BwWorkspace *self);
BwEditor *bw_workspace_get_editor (BwWorkspace *self);

/* "parameters", "equations", "findings" or "view". */
void bw_workspace_show_page (BwWorkspace *self, const char *name);
void bw_workspace_show_sidebar (BwWorkspace *self, gboolean shown);
void bw_workspace_show_notes (BwWorkspace *self, gboolean shown);

/* What the reader of a file skipped or assumed, above the plots until it is dismissed. */
void bw_workspace_show_notices (BwWorkspace *self, const GPtrArray *notices);
