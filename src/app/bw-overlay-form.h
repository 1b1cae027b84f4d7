/* How observed data lies over a simulation: its column, scale and time shift.
 *
 * Signal "edited": void (BwOverlayForm *, BwObserved *), with the same data shown the new way. */
#pragma once

#include "session/bw-session.h"

#include <gtk/gtk.h>

#define BW_TYPE_OVERLAY_FORM (bw_overlay_form_get_type ())
G_DECLARE_FINAL_TYPE (BwOverlayForm, bw_overlay_form, BW, OVERLAY_FORM, GtkWidget)

/* Once: the session whose simulation the data can be scaled to. */
void bw_overlay_form_bind (BwOverlayForm *self, BwSession *session);

/* @observed may be NULL. */
void bw_overlay_form_show (BwOverlayForm *self, BwObserved *observed);
