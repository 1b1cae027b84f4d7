/* Exports one pane or all as a figure, with a preview. Titles, labels and limits are the panes' own settings, so
 * they are saved with the session. */
#pragma once

#include "app/bw-board.h"

#include <adwaita.h>

#define BW_TYPE_EXPORT_DIALOG (bw_export_dialog_get_type ())
G_DECLARE_FINAL_TYPE (BwExportDialog, bw_export_dialog, BW, EXPORT_DIALOG, AdwWindow)

/* It starts on all panes, or with @alone on the active one. @folder, which may be NULL, and @stem suggest a file.
 */
GtkWindow *bw_export_dialog_new (BwBoard *board, gboolean alone, GSettings *settings, const char *folder,
                                 const char *stem);
