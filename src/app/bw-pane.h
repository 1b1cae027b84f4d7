/* One of the session's panes: its heading, its plot or table, and what it has to say about them.
 *
 * Signal "status": void (BwPane *), when its result, its picture or its state may have changed. */
#pragma once

#include "app/bw-navigator.h"
#include "app/bw-player.h"
#include "app/bw-runner.h"

#define BW_TYPE_PANE (bw_pane_get_type ())
G_DECLARE_FINAL_TYPE (BwPane, bw_pane, BW, PANE, GtkWidget)

BwPane *bw_pane_new (BwSession *session, guint index, BwPlayer *player);

/* All borrowed. */
BwRunner *bw_pane_get_runner (BwPane *self);
BwCanvas *bw_pane_get_canvas (BwPane *self);
BwNavigator *bw_pane_get_navigator (BwPane *self);

void bw_pane_set_maximized (BwPane *self, gboolean maximized);

/* A pane computes only while it is on the screen, or needed for an export. */
void bw_pane_set_needed (BwPane *self, gboolean needed);

/* Whether nothing more is going to happen: what it shows is final, stopped or failed, and drawn. */
gboolean bw_pane_is_settled (BwPane *self);
