/* Plays a run in space, by moving the time at which the profile is shown. One playing is one step of undo.
 *
 * Signal "toggled": void (BwPlayer *), on starting and stopping. */
#pragma once

#include "app/bw-runner.h"

#define BW_TYPE_PLAYER (bw_player_get_type ())
G_DECLARE_FINAL_TYPE (BwPlayer, bw_player, BW, PLAYER, GObject)

/* Whether a pane that shows @analysis can be played. */
gboolean bw_player_applies (const BwAnalysis *analysis);

/* @runner is that of the pane, whose result tells the length of the run. */
BwPlayer *bw_player_new (BwSession *session, guint pane, BwRunner *runner);

void bw_player_toggle (BwPlayer *self);
void bw_player_stop (BwPlayer *self);
gboolean bw_player_is_playing (BwPlayer *self);
