/* Takes a first look at a session's model on a worker whenever its panes are only a guess. */
#pragma once

#include "session/bw-session.h"

#define BW_TYPE_PANE_CHOOSER (bw_pane_chooser_get_type ())
G_DECLARE_FINAL_TYPE (BwPaneChooser, bw_pane_chooser, BW, PANE_CHOOSER, GObject)

/* bw_pane_chooser_end () cancels its job and drops the reference. */
BwPaneChooser *bw_pane_chooser_new (BwSession *session);
void bw_pane_chooser_end (BwPaneChooser *self);
