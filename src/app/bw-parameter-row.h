/* One parameter: its symbol, description, slider and exact value. */
#pragma once

#include "session/bw-session.h"

#include <gtk/gtk.h>

#define BW_TYPE_PARAMETER_ROW (bw_parameter_row_get_type ())
G_DECLARE_FINAL_TYPE (BwParameterRow, bw_parameter_row, BW, PARAMETER_ROW, GtkListBoxRow)

GtkWidget *bw_parameter_row_new (BwSession *session, guint index);

/* After any change of the session; the parameter must still exist. */
void bw_parameter_row_update (BwParameterRow *self);
