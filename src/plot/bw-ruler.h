/* The ticks, numbers and label along one side of a rectangle. */
#pragma once

#include "plot/bw-painter.h"
#include "plot/bw-ticks.h"

typedef enum
{
  BW_SIDE_BOTTOM,
  BW_SIDE_LEFT,
  BW_SIDE_TOP,
  BW_SIDE_RIGHT,
} BwSide;

typedef struct
{
  BwSide side;
  const char *label;
  BwRange range; /* at the left or bottom end, then at the other; it may fall */
  gboolean log, integer;
} BwRulerSpec;

/* Zeroed, it takes no room and draws nothing. */
typedef struct
{
  BwRulerSpec spec;
  BwTicks ticks;
  BwLettering numbers[BW_MAX_TICKS];
  BwLettering label;
  double numbers_depth; /* from the side to the far edge of the numbers */
  double depth;         /* and to that of the label */
  double overhang;      /* of the last number, past the right or top end */
} BwRuler;

/* Chooses ticks whose numbers stand clear of each other along @length. The label may be @label_room long. */
void bw_ruler_plan (BwRuler *ruler, const BwPainter *painter, const BwRulerSpec *spec, double length,
                    double label_room);
/* Nothing is drawn outside @bounds. */
void bw_ruler_draw (const BwRuler *ruler, const BwPainter *painter, BwRect area, BwRect bounds);
void bw_ruler_clear (BwRuler *ruler);
