/* Writing a user's file. */
#pragma once

#include <glib.h>

/* Replaces the file at once or not at all. It follows a symbolic link, keeps the file's permissions, keeps its
 * owner and group as far as this user may, and leaves a read-only file alone. The message of an error names the
 * file. */
gboolean bw_file_replace (const char *path, const char *bytes, gsize length, GError **error);

/* In either case. @extension begins with its dot. */
gboolean bw_file_has_extension (const char *path, const char *extension);
