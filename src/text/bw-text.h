/* Text files as people save them. What comes out is UTF-8 with "\n" line ends and no byte-order mark. */
#pragma once

#include <glib.h>

/* The bytes of a file or a pipe. A folder, a device, a pipe that stays silent and more than @limit bytes are
 * refused. Every error is in BW_ERROR and names the file. */
GBytes *bw_text_read_bytes (const char *path, gsize limit, GError **error);

/* Decodes UTF-8, UTF-16, UTF-32, GBK or Windows-1252, told apart by the bytes, unless @encoding names an
 * encoding. The message of an error names no file. */
char *bw_text_decode (const char *bytes, gsize length, const char *encoding, GError **error);

/* Both steps in one, with the file named in every error. */
char *bw_text_read (const char *path, gsize limit, GError **error);

/* The file's name without its folder and extension, as UTF-8. */
char *bw_text_stem (const char *path);
