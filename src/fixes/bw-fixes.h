/* Mends for a model that was typed or pasted as bare equations. Each is only offered: the user sees what it does.
 */
#pragma once

#include <glib.h>

typedef struct
{
  char *label; /* translated plain text */
  char *text;  /* the whole model, mended; it may still have other errors */
} BwFix;

/* An array of BwFix pointers for a UTF-8 @text that has an error, the likeliest first. It may be empty. */
GPtrArray *bw_fixes_suggest (const char *text);
