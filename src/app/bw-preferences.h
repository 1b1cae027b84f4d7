/* What is remembered from one start to the next, in GSettings. */
#pragma once

#include <gio/gio.h>

/* Without a session bus, as over ssh, dconf cannot write: the settings then go to a file. Before any thread starts.
 */
void bw_preferences_choose_backend (void);

/* Takes the schema from beside the program, from its prefix, or from the system. NULL, with an error, if there is
 * none. */
GSettings *bw_preferences_open (GError **error);

/* Puts @path, which is absolute, first among the recent files. */
void bw_preferences_add_recent (GSettings *settings, const char *path);
void bw_preferences_remove_recent (GSettings *settings, const char *path);
