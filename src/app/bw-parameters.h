/* The sidebar's first page: parameters, initial values, thresholds and observed data. */
#pragma once

#include "session/bw-session.h"

#include <gtk/gtk.h>

#define BW_TYPE_PARAMETERS (bw_parameters_get_type ())
G_DECLARE_FINAL_TYPE (BwParameters, bw_parameters, BW, PARAMETERS, GtkWidget)

/* Once. */
void bw_parameters_bind (BwParameters *self, BwSession *session);
