/* Reads a table of observations, lets the user settle how, and adds it to a session. */
#pragma once

#include "session/bw-session.h"

#include <adwaita.h>

#define BW_TYPE_DATA_DIALOG (bw_data_dialog_get_type ())
G_DECLARE_FINAL_TYPE (BwDataDialog, bw_data_dialog, BW, DATA_DIALOG, AdwWindow)

GtkWindow *bw_data_dialog_new (GtkWindow *parent, BwSession *session, const char *path);
