/* What pointing at a pane's plot does to the session. It all follows from what the figure's axes stand for. */
#pragma once

#include "plot/bw-draw.h"
#include "session/bw-session.h"

/* A pane and its picture, all borrowed. */
typedef struct
{
  BwSession *session;
  guint pane;
  const BwResult *result;
  const BwFigure *figure;
  const BwFrame *frame;
} BwLink;

/* A translated hint on what a click does, or NULL where it does nothing. */
const char *bw_link_describe (const BwLink *link);

/* A click at a pixel, which snaps to a special point or an orbit, or with @dragging a plain move to it. */
void bw_link_point (const BwLink *link, double x, double y, gboolean dragging);

/* Sets the limits of the axes. A sweep in steps, or a plane of states, is computed again over just that range. */
void bw_link_zoom (const BwLink *link, const BwRange range[2]);

/* Drops the limits, and takes back from @before, which may be NULL, the sweeps that zooming changed. */
void bw_link_fit (BwSession *session, guint pane, const BwSettings *before);
gboolean bw_link_is_zoomed (const BwSettings *settings);

/* The value to mark on each axis, or NaN. */
void bw_link_marks (const BwLink *link, double values[2]);

/* The time at which a pane shows the profile, or NaN. Setting it opens such a pane, other than @keep, if need be.
 */
double bw_link_get_time (BwSession *session);
void bw_link_set_time (BwSession *session, guint keep, double time);

/* The pane that shows @analysis, which is added, or else replaces the last one other than @keep. */
guint bw_link_reveal (BwSession *session, const BwAnalysis *analysis, guint keep);

/* Gives @pane the next seed, and with it every pane that showed the same noise. */
void bw_link_draw_again (BwSession *session, guint pane);
