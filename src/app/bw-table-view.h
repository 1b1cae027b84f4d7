/* A result's table, sortable by any column, with a menu to copy it as text, CSV or LaTeX.
 *
 * Signal "activated": void (BwTableView *, guint row), with the row's index in the table. */
#pragma once

#include "analysis/bw-result.h"

#include <gtk/gtk.h>

#define BW_TYPE_TABLE_VIEW (bw_table_view_get_type ())
G_DECLARE_FINAL_TYPE (BwTableView, bw_table_view, BW, TABLE_VIEW, GtkWidget)

/* @table, which may be NULL, belongs to @result, of which a reference is kept. */
void bw_table_view_show (BwTableView *self, BwResult *result, const BwTable *table);
