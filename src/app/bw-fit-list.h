/* A session's fits with their AIC, to compare, show and remove. */
#pragma once

#include "session/bw-session.h"

#include <gtk/gtk.h>

#define BW_TYPE_FIT_LIST (bw_fit_list_get_type ())
G_DECLARE_FINAL_TYPE (BwFitList, bw_fit_list, BW, FIT_LIST, GtkWidget)

void bw_fit_list_bind (BwFitList *self, BwSession *session);
