/* How observed data lies over a simulation: its column, scale and time shift.
 *
 * Signal "edited": void (BwOverlayForm *, BwObserved *), with the same data shown the new way. */
#pragma once

#include "text/bw-observed.h"

#include <gtk/gtk.h>

#define BW_TYPE_OVERLAY_FORM (bw_overlay_form_get_type ())
G_DECLARE_FINAL_TYPE (BwOverlayForm, bw_overlay_form, BW, OVERLAY_FORM, GtkWidget)

/* @observed may be NULL. */
void bw_overlay_form_show (BwOverlayForm *self, BwObserved *observed);
