/* A frozen copy of some panes, and of how they are to be exported. A worker may draw it. */
#pragma once

#include "app/bw-board.h"
#include "plot/bw-export.h"

typedef struct
{
  BwExport export;
  gboolean titles;     /* that the user has not given */
  gboolean marks;      /* of the current values */
  gboolean no_notices; /* never remembered: the user must see each figure's own first */
} BwPageStyle;

typedef struct _BwPage BwPage;

/* The style of the last export. */
BwPageStyle bw_page_style_load (GSettings *settings);
void bw_page_style_store (const BwPageStyle *style, GSettings *settings);

/* Of @count panes from @first. Fails, with G_IO_ERROR_PENDING or the reason, unless each has its final result. */
BwPage *bw_page_new (BwBoard *board, guint first, guint count, const BwPageStyle *style, GError **error);
void bw_page_free (BwPage *page);

/* These work in the pool and call back with a GTask, whose source is @source. The first returns a GdkTexture about
 * @pixels across, the second a boolean. Each takes @page. */
void bw_page_preview (BwPage *page, int pixels, gpointer source, GAsyncReadyCallback callback);
void bw_page_save (BwPage *page, const char *path, gpointer source, GAsyncReadyCallback callback);

/* Takes @page, puts it on the clipboard as PNG and in its own format, and tells the user in @widget's window. */
void bw_page_copy (BwPage *page, GtkWidget *widget);
