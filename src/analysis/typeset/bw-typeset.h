/* A model's equations as a paper would print them: fractions, powers, roots and Greek letters. */
#pragma once

#include "model/bw-model.h"
#include "plot/bw-theme.h"

#include <cairo.h>

typedef struct _BwTypeset BwTypeset;

/* Sets the equations, the named expressions and the domain, in lines that break and then shrink to fit @width. A
 * model too long to read ends with a count of what is left out. @font_size is in the units of @width, or 0 for 15.
 * The result is drawn and freed on the thread that made it. */
BwTypeset *bw_typeset_new (const BwModel *model, double width, double font_size);
void bw_typeset_free (BwTypeset *typeset);

/* Of what is drawn. It is wider than was asked only where a line could neither break nor shrink further. */
double bw_typeset_get_width (const BwTypeset *typeset);
double bw_typeset_get_height (const BwTypeset *typeset);

/* In the theme's ink, with no background, and with the top left corner at (0, 0). */
void bw_typeset_draw (const BwTypeset *typeset, cairo_t *cr, BwTheme theme);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwTypeset, bw_typeset_free)
