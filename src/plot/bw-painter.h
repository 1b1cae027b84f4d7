/* A cairo context with a theme and a font: the pens and the lettering that every part of a figure uses. */
#pragma once

#include "plot/bw-draw-options.h"
#include "plot/bw-frame-private.h"

#include <pango/pangocairo.h>

typedef struct
{
  cairo_t *cr;
  PangoContext *pango;
  BwTheme theme;
  double em;         /* the font size */
  double unit;       /* the width of a thin line */
  double scale;      /* device pixels to a unit of length */
  gboolean crisp;    /* on a screen: straight lines and letters sit on whole pixels */
  gboolean vector;   /* an SVG or PDF */
  gboolean patterns; /* tell the palette's colours apart by dashes */
  double fade;       /* from 0 to 1: how far colours are moved towards the paper */
} BwPainter;

typedef enum
{
  BW_TEXT_PLAIN = 0,
  BW_TEXT_BOLD = 1 << 0,
  BW_TEXT_MATH = 1 << 1, /* letters that stand alone are in italics */
  BW_TEXT_CENTRED = 1 << 2,
  BW_TEXT_ONE_FONT = 1 << 3, /* Greek letters too are in the painter's font */
} BwTextFlags;

/* Laid-out label text. One of no text has no layout and no size. */
typedef struct
{
  PangoLayout *layout;
  double width, height;
  double left; /* of the text within the layout */
  double baseline;
} BwLettering;

void bw_painter_init (BwPainter *painter, cairo_t *cr, const BwDrawOptions *options, double em);
void bw_painter_clear (BwPainter *painter);

void bw_painter_set_rgb (const BwPainter *painter, BwRgb rgb, double opacity);
void bw_painter_set_color (const BwPainter *painter, int color, double opacity);
/* Ink, moved @fraction of the way to the paper; less far at high contrast. */
void bw_painter_set_faint (const BwPainter *painter, double fraction);
/* Colour, width and dashes for a line that is @weight thin lines wide at the usual size. */
void bw_painter_set_pen (const BwPainter *painter, const BwStyle *style, double weight);
/* A solid line for axes and boxes, in the current colour. */
void bw_painter_set_hairline (const BwPainter *painter);
/* The nearest place at which a hairline is sharp. */
double bw_painter_snap (const BwPainter *painter, double position);

double bw_painter_marker_radius (const BwPainter *painter, const BwStyle *style);
void bw_painter_draw_marker (const BwPainter *painter, BwPoint at, const BwStyle *style);
/* Adds a triangle to the path, centred on @at and pointing along the unit vector @direction. */
void bw_painter_add_arrowhead (const BwPainter *painter, BwPoint at, BwPoint direction, double length);

/* @size is a multiple of the font size. */
BwLettering bw_lettering_new (const BwPainter *painter, const char *label, double size, BwTextFlags flags);
/* Wraps to @width, and ends with "…" after @lines lines. */
void bw_lettering_confine (BwLettering *text, double width, int lines);
/* With its top left corner at (@x, @y), in the current colour. */
void bw_lettering_draw (const BwLettering *text, const BwPainter *painter, double x, double y);
/* The same in @color, with a rim of paper, to be read over data. */
void bw_lettering_draw_rimmed (const BwLettering *text, const BwPainter *painter, double x, double y, int color);
void bw_lettering_clear (BwLettering *text);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (BwPainter, bw_painter_clear)
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (BwLettering, bw_lettering_clear)

static inline double
bw_style_opacity (const BwStyle *style, double usual)
{
  return style->opacity > 0 ? fmin (style->opacity, 1) : usual;
}

#define BW_LINE_WEIGHT 1.6
#define BW_SHADE_OPACITY 0.18
