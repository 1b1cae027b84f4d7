/* The session's panes, laid out as in an export. One of them is the active one.
 *
 * Signal "status": void (BwBoard *), when the panes, the active one or the state of any has changed. */
#pragma once

#include "app/bw-pane.h"

#define BW_TYPE_BOARD (bw_board_get_type ())
G_DECLARE_FINAL_TYPE (BwBoard, bw_board, BW, BOARD, GtkWidget)

/* Once. */
void bw_board_bind (BwBoard *self, BwSession *session);
BwSession *bw_board_get_session (BwBoard *self);

guint bw_board_get_n_panes (BwBoard *self);
BwPane *bw_board_get_pane (BwBoard *self, guint index);
guint bw_board_get_active (BwBoard *self);
void bw_board_set_active (BwBoard *self, guint index);

/* Shows the active pane alone, or all again. */
void bw_board_toggle_maximized (BwBoard *self);
void bw_board_set_tool (BwBoard *self, BwTool tool);

/* Keeps each pane's present curves as a faint reference, or drops them. */
void bw_board_set_pinned (BwBoard *self, gboolean pinned);
gboolean bw_board_is_pinned (BwBoard *self);
