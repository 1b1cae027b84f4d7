/* What an example says about itself, above the plots, with the paper's printed values beside those computed now. */
#pragma once

#include "session/bw-session.h"

#include <gtk/gtk.h>

#define BW_TYPE_NOTES_BAR (bw_notes_bar_get_type ())
G_DECLARE_FINAL_TYPE (BwNotesBar, bw_notes_bar, BW, NOTES_BAR, GtkWidget)

/* Once. It stays hidden where the session has no notes. */
void bw_notes_bar_bind (BwNotesBar *self, BwSession *session);
