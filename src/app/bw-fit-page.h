/* The sidebar's page for fitting: the set-up, the search while it runs, and the fit that is shown. */
#pragma once

#include "session/bw-session.h"

#include <gtk/gtk.h>

#define BW_TYPE_FIT_PAGE (bw_fit_page_get_type ())
G_DECLARE_FINAL_TYPE (BwFitPage, bw_fit_page, BW, FIT_PAGE, GtkWidget)

void bw_fit_page_bind (BwFitPage *self, BwSession *session);
