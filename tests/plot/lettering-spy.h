/* Records every text that is drawn, and where its ink falls. The linker sends pango_cairo_show_layout() here. */
#pragma once

#include "plot/bw-draw.h"

typedef struct
{
  char *text;
  BwRect ink; /* on the surface, before its device scale */
  gboolean cut_short;
} SpiedText;

void spy_start (void);
/* The SpiedText since spy_start(), on this thread. The caller frees the array. */
GArray *spy_stop (void);

/* The first text that holds @part, or NULL. */
const SpiedText *spy_find (const GArray *texts, const char *part);
