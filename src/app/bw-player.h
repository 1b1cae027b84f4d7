/* Plays a run in space, by moving the time at which the profile or the picture is shown. One playing is one step of
 * undo.
 *
 * Signal "toggled": void (BwPlayer *), on starting and stopping. */
#pragma once

#include "session/bw-session.h"

#define BW_TYPE_PLAYER (bw_player_get_type ())
G_DECLARE_FINAL_TYPE (BwPlayer, bw_player, BW, PLAYER, GObject)

/* Whether a pane that shows @analysis can be played. */
gboolean bw_player_applies (const BwAnalysis *analysis);

/* The panes share one, so that any of their buttons pauses it. */
BwPlayer *bw_player_new (BwSession *session);

/* @result, which may be NULL, is what @pane shows. */
void bw_player_toggle (BwPlayer *self, guint pane, const BwResult *result);

/* Stops, if it was started from @pane. */
void bw_player_leave (BwPlayer *self, guint pane);
gboolean bw_player_is_playing (BwPlayer *self);

/* Tells it of a result that a pane with the settings @asked has got, from which it learns the length of the run. */
void bw_player_note_result (BwPlayer *self, const BwSettings *asked, const BwResult *result);
