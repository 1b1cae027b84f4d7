/* The user's language. */
#pragma once

#include <glib.h>

/* Takes on the user's locale and finds the translations. A program calls it first, before it starts any thread. */
void bw_locale_init (void);

/* The translation of a text from a bundled model or example. Any other text, and NULL, comes back as it is. */
const char *bw_locale_translate (const char *text);

/* The folder share/@name of the prefix that the running program is installed in, wherever that was moved to; or
 * NULL if there is none. The caller frees it. */
char *bw_locale_find_share (const char *name);
