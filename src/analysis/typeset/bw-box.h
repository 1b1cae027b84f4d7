/* Pieces of a formula, each with a width, and a height above and a depth below its baseline. A function that is
 * given a box takes it over. */
#pragma once

#include "plot/bw-painter.h"

typedef struct
{
  double width, height, depth;
  int break_cost; /* of starting a line with this box; 0 where none may start */
  GArray *marks;
} BwBox;

typedef enum
{
  BW_FENCE_OPEN,
  BW_FENCE_CLOSE,
  BW_FENCE_BAR,
  BW_FENCE_BRACE,
} BwFence;

BwBox *bw_box_new_space (double width);
/* @label is label text. Every @size is a multiple of the painter's font size. */
BwBox *bw_box_new_text (const BwPainter *painter, const char *label, double size, gboolean italic);
/* A bracket that is tall enough for something of @height and @depth. */
BwBox *bw_box_new_fence (const BwPainter *painter, BwFence fence, double size, double height, double depth);
BwBox *bw_box_new_fraction (const BwPainter *painter, double size, BwBox *over, BwBox *under);
BwBox *bw_box_new_root (const BwPainter *painter, double size, BwBox *inside);
/* Sets side by side the boxes of @row from @first up to @end, and leaves NULL in their places. */
BwBox *bw_box_new_row (GPtrArray *row, guint first, guint end);
void bw_box_free (BwBox *box);

/* Puts the start of @part's baseline @x along and @y below that of @box, which grows to hold it. */
void bw_box_place (BwBox *box, BwBox *part, double x, double y);
void bw_box_shrink (BwBox *box, double factor);

/* From the painter's origin, in its current colour. */
void bw_box_draw (const BwBox *box, const BwPainter *painter);

/* How far above the baseline a fraction's rule lies, in ems. */
#define BW_BOX_AXIS 0.3
