/* The start page: templates, recent files, the papers' examples and the bundled models. Thumbnails are drawn only
 * while it is on the screen. */
#pragma once

#include <gtk/gtk.h>

#define BW_TYPE_GALLERY (bw_gallery_get_type ())
G_DECLARE_FINAL_TYPE (BwGallery, bw_gallery, BW, GALLERY, GtkWidget)

/* URIs, newest first. */
void bw_gallery_show_recent (BwGallery *self, const char *const *uris);
