/* A state with its initial value, which can be edited, or a threshold with its present value. */
#pragma once

#include "session/bw-session.h"

#include <gtk/gtk.h>

#define BW_TYPE_VALUE_ROW (bw_value_row_get_type ())
G_DECLARE_FINAL_TYPE (BwValueRow, bw_value_row, BW, VALUE_ROW, GtkListBoxRow)

GtkWidget *bw_value_row_new (BwSession *session, guint index);

/* For the state with the row's index. */
void bw_value_row_show_initial (BwValueRow *self);
void bw_value_row_show_threshold (BwValueRow *self, const BwNamed *named, double value);
