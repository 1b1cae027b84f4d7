/* The models and examples that are compiled in. */
#pragma once

#include <glib.h>

typedef enum
{
  BW_BUNDLED_MODEL,
  BW_BUNDLED_EXAMPLE,
  BW_BUNDLED_PANES, /* the session on which a model opens, where it has one */
} BwBundledKind;

/* Names for bw_session_open (), in the order of the gallery. */
GStrv bw_bundled_list (BwBundledKind kind);

/* The file's text, or NULL where there is no such name. */
char *bw_bundled_read (BwBundledKind kind, const char *name);
