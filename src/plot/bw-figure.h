/* A figure is data: two axes and a stack of layers. bw-draw.h draws it, on the screen and in exports alike.
 *
 *   BwFigure *figure = bw_figure_new (_("Time series"));
 *   bw_figure_set_axis (figure, BW_AXIS_X, &(BwAxis) { .label = "t", .bind = BW_BIND_TIME });
 *   bw_figure_set_axis (figure, BW_AXIS_Y, &(BwAxis) { .label = "u_{1}", .log = TRUE });
 *   bw_figure_add_line (figure, t, u, count, BW_STYLE (.label = _("stable"), .color = BW_COLOR_STABLE));
 *   bw_figure_add_marker (figure, 0.19, 1, BW_STYLE (.label = "Hopf", .text = "H", .shape = BW_SHAPE_DIAMOND));
 *
 * The figure copies every string and array that it is given. Every text is label text (bw-label.h). A zeroed field
 * asks for the default, and so does a NULL style. Points that an axis cannot show (NaN, infinite, or not positive
 * on a logarithmic axis) are left out, and break a line. Once built, a figure is not changed, and any number of
 * threads may draw it. Heatmaps lie lowest, then shading, direction fields, dots, lines, markers and text; within
 * one kind, later layers lie on top. */
#pragma once

#include <glib.h>

typedef struct _BwFigure BwFigure;
typedef struct _BwLayer BwLayer; /* owned by its figure */

typedef enum
{
  BW_AXIS_X,
  BW_AXIS_Y,
} BwAxisId;

/* What an axis stands for, so that a window can link plots and mark the current values. */
typedef enum
{
  BW_BIND_NONE,
  BW_BIND_PARAMETER,
  BW_BIND_STATE,
  BW_BIND_TIME,
  BW_BIND_POSITION,
} BwBind;

typedef struct
{
  const char *label;
  double lo, hi; /* both are automatic when they are equal; one is when it is NaN */
  gboolean log;
  gboolean integer; /* ticks at whole numbers only */
  gboolean zero;    /* automatic limits include 0 */
  gboolean tight;   /* automatic limits end at the data, with no margin */
  BwBind bind;
  const char *name; /* of the parameter or state, as the model's text spells it */
  /* A second axis on the opposite side, when @second_scale is not 0. It reads second_offset + second_scale × value.
   */
  const char *second_label;
  double second_scale, second_offset;
} BwAxis;

/* A colour is an index from 0 into the palette (whose 8 hues then return in other shades), or one of these roles.
 */
typedef enum
{
  BW_COLOR_INK = -1,   /* that of the text */
  BW_COLOR_MUTED = -2, /* grey: guides, direction fields, "could not tell" */
  BW_COLOR_STABLE = -3,
  BW_COLOR_UNSTABLE = -4,
  BW_COLOR_CYCLE = -5,
  BW_COLOR_SPECIAL = -6, /* bifurcation points */
  BW_COLOR_CURRENT = -7, /* where the user is now */
  BW_COLOR_DATA = -8,    /* observations */
  BW_COLOR_PAPER = -9,   /* the background */
} BwColorRole;

typedef enum
{
  BW_DASH_AUTO,  /* solid, but in greyscale the palette's colours get a pattern each, if no line is dashed */
  BW_DASH_SOLID, /* solid in every theme */
  BW_DASH_DASHED,
  BW_DASH_DOTTED,
  BW_DASH_DASH_DOT,
} BwDash;

typedef enum
{
  BW_SHAPE_CIRCLE,
  BW_SHAPE_SQUARE,
  BW_SHAPE_DIAMOND,
  BW_SHAPE_TRIANGLE,
  BW_SHAPE_TRIANGLE_DOWN,
  BW_SHAPE_STAR,
  BW_SHAPE_CROSS,
  BW_SHAPE_PLUS,
} BwShape;

#define BW_SHAPE_COUNT 8

typedef enum
{
  BW_FILL_SOLID,
  BW_FILL_HOLLOW,
  BW_FILL_LEFT, /* half filled */
  BW_FILL_RIGHT,
} BwFill;

typedef struct
{
  const char *label; /* in the legend. Layers with the same label share the first one's entry */
  int color;         /* a palette index or a BwColorRole */
  BwDash dash;
  double size;    /* of the line's width, the marker or the dot, as a multiple of the usual */
  double opacity; /* 0 for the usual: opaque, but faint for shading */
  BwShape shape;
  BwFill fill;
  guint arrows;      /* arrowheads along the visible part of a line, to show its direction */
  gboolean no_fit;   /* automatic limits ignore the layer */
  double reach;      /* of a rule: the share of the plot that it crosses, from the axis; 0 for all */
  const char *text;  /* a short tag beside a marker, rule or line. It is left out where it would collide */
  const char *hover; /* for the read-out; the label if NULL */
  const char *pick;  /* what a click on the layer selects, as a name that the analysis and the window agree on */
  gint64 pick_id;    /* and which one; a hit also gives the index of the point */
} BwStyle;

#define BW_STYLE(...) (&(const BwStyle){ __VA_ARGS__ })

typedef enum
{
  BW_MAP_SEQUENTIAL, /* dark to light */
  BW_MAP_DIVERGING,  /* blue below 0 and red above, each side scaled on its own */
} BwMap;

typedef struct
{
  const char *label;
  int color;
} BwCategory;

/* Cell (column, row) is values[row × columns + column], with row 0 at @y0. NaN cells are left blank. */
typedef struct
{
  const double *values;
  guint columns, rows;
  double x0, x1, y0, y1; /* the centres of the first and last cells */
  gboolean edges;        /* …or, if this is set, their outer edges */
  gboolean log_x, log_y; /* the cells are evenly spaced in the logarithm */
  gboolean transposed;   /* cell (column, row) is values[column × rows + row] */
  gboolean smooth;       /* interpolate between the centres */
  const char *label;     /* of the colour bar */
  double lo, hi;         /* of the colour bar, automatic as for an axis */
  gboolean log;
  BwMap map;
  /* With categories, a value is an index into them, and those that occur are listed in the legend. */
  const BwCategory *categories;
  guint category_count;
  double opacity;        /* 0 for opaque; about 0.25 shades regions under curves */
  const char *nan_label; /* the legend's entry for blank cells, if there are any */
} BwHeatmap;

typedef enum
{
  BW_LAYER_HEATMAP,
  BW_LAYER_SPAN,
  BW_LAYER_POLYGON,
  BW_LAYER_FIELD,
  BW_LAYER_RULE,
  BW_LAYER_DOTS,
  BW_LAYER_LINE,
  BW_LAYER_STEMS,
  BW_LAYER_ARROWS,
  BW_LAYER_MARKERS,
  BW_LAYER_TEXT,
} BwLayerKind;

/* @title may be NULL. */
BwFigure *bw_figure_new (const char *title);
BwFigure *bw_figure_ref (BwFigure *figure);
void bw_figure_unref (BwFigure *figure);
/* A figure whose texts and axes can be changed on their own, and which shares the layers of @figure: add none. */
BwFigure *bw_figure_derive (BwFigure *figure);

void bw_figure_set_title (BwFigure *figure, const char *title);
/* A line under the title, for the result in brief: "period 22.57". */
void bw_figure_set_subtitle (BwFigure *figure, const char *format, ...) G_GNUC_PRINTF (2, 3);
/* A warning that stays visible on the screen and in exports. One that is already there is not added again. */
void bw_figure_add_notice (BwFigure *figure, const char *format, ...) G_GNUC_PRINTF (2, 3);
/* Shown in the middle when there is nothing to draw but rules and spans. */
void bw_figure_set_empty_message (BwFigure *figure, const char *message);
void bw_figure_set_axis (BwFigure *figure, BwAxisId id, const BwAxis *axis);
/* One unit is as long on both axes: the limits widen to make it so. */
void bw_figure_set_equal_aspect (BwFigure *figure, gboolean equal);
/* The same, but the limits stay and the plot shrinks. Tiles that have this are frames, which share a colour bar. */
void bw_figure_set_true_shape (BwFigure *figure);
/* A second, smaller plot beside or under this one, such as an orbit's multipliers. It takes no zoom and no clicks.
 * Takes the reference. */
void bw_figure_take_companion (BwFigure *figure, BwFigure *companion);

/* Small plots that stand in a grid, in place of any of the figure's own. Takes the reference. */
void bw_figure_take_tile (BwFigure *figure, BwFigure *tile);

const char *bw_figure_get_title (const BwFigure *figure);
const char *bw_figure_get_subtitle (const BwFigure *figure);
/* NULL past the last. */
const char *bw_figure_get_notice (const BwFigure *figure, guint index);
const BwAxis *bw_figure_get_axis (const BwFigure *figure, BwAxisId id);
/* TRUE when there is nothing to draw but rules and spans. */
gboolean bw_figure_is_empty (const BwFigure *figure);

/* Layers of points. Give the points at once, or a @count of 0 and add them to the layer that comes back. */
BwLayer *bw_figure_add_line (BwFigure *figure, const double *x, const double *y, gsize count, const BwStyle *style);
/* A marker at each point. Up to some thousands. */
BwLayer *bw_figure_add_markers (BwFigure *figure, const double *x, const double *y, gsize count,
                                const BwStyle *style);
/* A cloud of up to millions, drawn as an image. */
BwLayer *bw_figure_add_dots (BwFigure *figure, const double *x, const double *y, gsize count, const BwStyle *style);
/* A marker on a stalk from y = 0 at each point. */
BwLayer *bw_figure_add_stems (BwFigure *figure, const double *x, const double *y, gsize count,
                              const BwStyle *style);
/* A shaded region. A break starts another. */
BwLayer *bw_figure_add_polygon (BwFigure *figure, const double *x, const double *y, gsize count,
                                const BwStyle *style);

void bw_layer_add_point (BwLayer *layer, double x, double y);
/* Points x[i × x_stride], y[i × y_stride]. A stride of 0 repeats one value. */
void bw_layer_add_points (BwLayer *layer, const double *x, gsize x_stride, const double *y, gsize y_stride,
                          gsize count);
/* Lifts the pen. It counts as a point. */
void bw_layer_add_break (BwLayer *layer);

/* Layers of arrows, which start empty. A field has thin arrows of one length; the other has bare heads, for the
 * flow along a line. Only the direction of (@dx, @dy), in the axes' units, matters. */
BwLayer *bw_figure_add_field (BwFigure *figure, const BwStyle *style);
BwLayer *bw_figure_add_arrows (BwFigure *figure, const BwStyle *style);
void bw_layer_add_arrow (BwLayer *layer, double x, double y, double dx, double dy);

void bw_figure_add_marker (BwFigure *figure, double x, double y, const BwStyle *style);
/* Shades between @lo and @hi at each @x. */
void bw_figure_add_band (BwFigure *figure, const double *x, const double *lo, const double *hi, gsize count,
                         const BwStyle *style);
/* A thin line across the plot where @axis has @value, and shading across it between two values. A NULL style is
 * grey. Neither moves the automatic limits. */
void bw_figure_add_rule (BwFigure *figure, BwAxisId axis, double value, const BwStyle *style);
void bw_figure_add_span (BwFigure *figure, BwAxisId axis, double from, double to, const BwStyle *style);
void bw_figure_add_circle (BwFigure *figure, double x, double y, double radius, const BwStyle *style);
/* Centred on the point, or as near as it fits. A NULL style is in ink. */
void bw_figure_add_text (BwFigure *figure, double x, double y, const char *text, const BwStyle *style);
void bw_figure_add_heatmap (BwFigure *figure, const BwHeatmap *heatmap);

/* Reading a figure back. The layer is NULL past the last; the points are pairs x, y. */
const BwLayer *bw_figure_get_layer (const BwFigure *figure, guint index);
BwLayerKind bw_layer_get_kind (const BwLayer *layer);
const BwStyle *bw_layer_get_style (const BwLayer *layer);
const double *bw_layer_get_points (const BwLayer *layer, gsize *count);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwFigure, bw_figure_unref)
