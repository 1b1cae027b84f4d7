/* The sidebar's page for the active pane: what its view shows, and its settings.
 *
 * The form is ui/settings/NAME.ui, whose list "form" holds a BwSettingRow for each key in the order wanted.
 * Settings that it does not place are appended, so an analysis works before it has a form. */
#pragma once

#include "app/bw-board.h"

#define BW_TYPE_INSPECTOR (bw_inspector_get_type ())
G_DECLARE_FINAL_TYPE (BwInspector, bw_inspector, BW, INSPECTOR, GtkWidget)

/* Once. */
void bw_inspector_bind (BwInspector *self, BwBoard *board);
