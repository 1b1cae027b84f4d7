/* A table's row numbers as a list model. Items are made when asked for, so a million rows cost nothing. */
#pragma once

#include <gio/gio.h>

#define BW_TYPE_ROWS (bw_rows_get_type ())
G_DECLARE_FINAL_TYPE (BwRows, bw_rows, BW, ROWS, GObject)

GListModel *bw_rows_new (guint count);

/* The number of an item of the list. */
guint bw_rows_index (GObject *item);
