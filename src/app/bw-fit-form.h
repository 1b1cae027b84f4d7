/* The set-up of a fit: what each column measures, the unknowns, and the kind of errors. */
#pragma once

#include "session/bw-session.h"

#include <gtk/gtk.h>

#define BW_TYPE_FIT_FORM (bw_fit_form_get_type ())
G_DECLARE_FINAL_TYPE (BwFitForm, bw_fit_form, BW, FIT_FORM, GtkWidget)

void bw_fit_form_bind (BwFitForm *self, BwSession *session);
