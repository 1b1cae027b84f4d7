/* The application. Each start is a process of its own, so that one window's trouble costs no other its work. */
#pragma once

#include <adwaita.h>

#define BW_TYPE_APPLICATION (bw_application_get_type ())
G_DECLARE_FINAL_TYPE (BwApplication, bw_application, BW, APPLICATION, AdwApplication)

/* NULL, with an error, if the settings schema is missing. */
BwApplication *bw_application_new (GError **error);

/* Presents a new window on @name, as bw_window_open () takes it. The application must be registered. */
GtkWindow *bw_application_open_window (BwApplication *self, const char *name);
