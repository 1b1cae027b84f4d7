/* What a figure holds, for the code that draws it. */
#pragma once

#include "plot/bw-figure.h"

/* Of the values that are finite. Empty while lo > hi. */
typedef struct
{
  double lo, hi;
  double least_positive;
} BwDataExtent;

typedef struct
{
  double x, y;
} BwPoint;

struct _BwLayer
{
  BwLayerKind kind;
  BwStyle style;
  GArray *points;     /* BwPoint. A rule has one and a span two, with the value in both coordinates */
  GArray *directions; /* BwPoint, one for each point of a layer of arrows */
  BwDataExtent extent[2];
  BwAxisId axis; /* of a rule or span */

  BwHeatmap heatmap; /* never transposed; its arrays are the layer's own */
  BwDataExtent values;
  gboolean *occurs; /* by category */
  gboolean has_blanks;
};

struct _BwFigure
{
  GStringChunk *strings;
  const char *title, *subtitle, *empty_message;
  GPtrArray *notices;
  BwAxis axes[2];
  gboolean equal_aspect, has_true_shape;
  GPtrArray *layers;
  BwFigure *companion;
  GPtrArray *tiles; /* NULL for none */
  BwFigure *parent; /* holds the texts that were taken over from it */
};

#define BW_DATA_EXTENT_EMPTY ((BwDataExtent){ G_MAXDOUBLE, -G_MAXDOUBLE, G_MAXDOUBLE })

void bw_extent_add (BwDataExtent *extent, double value);

/* A valid UTF-8 copy of @text that lives as long as @figure; NULL for NULL. */
const char *bw_figure_keep_text (BwFigure *figure, const char *text);

static inline const BwPoint *
bw_layer_points (const BwLayer *layer)
{
  return (const BwPoint *) layer->points->data;
}
