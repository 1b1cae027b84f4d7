/* How a figure is to be drawn. */
#pragma once

#include "plot/bw-frame.h"
#include "plot/bw-theme.h"

/* A current value. It is marked on each axis that is bound to it: by a line, or by a point when both axes are. */
typedef struct
{
  BwBind bind;
  const char *name; /* not compared for time and position */
  double value;
} BwCurrent;

/* All borrowed, and all zero by default. */
typedef struct
{
  BwTheme theme;
  double font_size;        /* 0 for 13. Lines and markers grow with it */
  const char *font_family; /* NULL for "sans-serif" */
  double scale;            /* of images, in pixels a unit; 0 for that of the cairo context and its surface */
  BwRange view[2];         /* by BwAxisId: zoom and pan */
  const char *title;       /* NULL for the figure's own, "" for none; the same for the next two */
  const char *subtitle;
  const char *labels[2];
  const char *tag;    /* "(a)", before the title */
  gboolean thumbnail; /* the data alone, filling the space */
  gboolean no_legend;
  gboolean no_notices;       /* only where the user has seen them and asked for this */
  const BwFigure *reference; /* drawn faintly underneath, if its axes stand for the same things */
  const BwCurrent *current;
  guint current_count;
} BwDrawOptions;
