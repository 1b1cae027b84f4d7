#include "plot/bw-draw-private.h"

#include "plot/bw-heading.h"
#include "plot/bw-legend.h"
#include "plot/bw-marks.h"
#include "plot/bw-ruler.h"

#define DEFAULT_FONT_SIZE 13
#define REFERENCE_FADE 0.68
#define MAX_IMAGE_SIDE 16384
/* In ems. */
#define MARGIN 0.5
#define BAR_GAP 0.7
#define BAR_WIDTH 0.9
#define THINNEST 4 /* a strip is drawn this wide, at the cost of its true shape */

/* About what a frame needs beside its plot: across, up and down, for the colour bar, and for the title over all. */
#define FRAME_SIDES 4.2
#define FRAME_ENDS 4.9
#define FRAMES_BAR 5.5
#define FRAMES_TITLE 2.8
#define ROW_FRAMES 4 /* so many stand in one row, unless they are wider than tall */

#define BAR_RULER 4

typedef struct
{
  BwPainter painter;
  const BwFigure *figure, *reference;
  const BwDrawOptions *options;
  const BwRect *limit;
  const BwLayer *colored; /* the heatmap that has a colour bar */
  gboolean has_heatmap;
  BwRect bounds;
  BwRange ranges[2];
  BwFrame frame;
  BwRuler rulers[BAR_RULER + 1]; /* by BwSide, then the colour bar's */
} Plot;

static void
plot_free (Plot *plot)
{
  for (guint i = 0; i < G_N_ELEMENTS (plot->rulers); i++)
    bw_ruler_clear (&plot->rulers[i]);
  bw_painter_clear (&plot->painter);
  g_free (plot);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Plot, plot_free)

static gboolean
have_same_axes (const BwFigure *a, const BwFigure *b)
{
  for (BwAxisId id = BW_AXIS_X; id <= BW_AXIS_Y; id++)
    if (a->axes[id].bind != b->axes[id].bind || g_strcmp0 (a->axes[id].name, b->axes[id].name) != 0
        || (a->axes[id].bind == BW_BIND_NONE && g_strcmp0 (a->axes[id].label, b->axes[id].label) != 0))
      return FALSE;
  return TRUE;
}

/* Lettering shrinks in a space too small for it, by whole steps so that few fonts are loaded. */
static double
font_size_for (const BwDrawOptions *options, double width, double height)
{
  double wanted = options->font_size > 0 ? options->font_size : DEFAULT_FONT_SIZE;
  double room = fmin (width / 20, height / 13);
  return fmin (wanted, fmax (floor (2 * room) / 2, 0.5 * wanted));
}

static Plot *
plot_new (const BwFigure *figure, cairo_t *cr, const BwDrawOptions *options, double em)
{
  Plot *plot = g_new0 (Plot, 1);
  bw_painter_init (&plot->painter, cr, options, em);
  plot->figure = figure;
  plot->options = options;
  plot->frame.font_size = em;
  if (options->reference != NULL && have_same_axes (figure, options->reference))
    plot->reference = options->reference;

  plot->painter.patterns = options->theme == BW_THEME_GREYSCALE;
  for (guint i = 0; i < figure->layers->len; i++)
    {
      const BwLayer *layer = bw_figure_get_layer (figure, i);
      plot->has_heatmap |= layer->kind == BW_LAYER_HEATMAP;
      if (layer->kind == BW_LAYER_HEATMAP && layer->heatmap.category_count == 0)
        plot->colored = layer;
      if (layer->kind == BW_LAYER_LINE && layer->style.dash > BW_DASH_SOLID && layer->style.color != BW_COLOR_MUTED)
        plot->painter.patterns = FALSE;
    }
  for (BwAxisId id = BW_AXIS_X; id <= BW_AXIS_Y; id++)
    {
      plot->frame.range[id] = plot->ranges[id] =
          bw_figure_find_range (figure, plot->reference, id, options->view[id]);
      plot->frame.log[id] = figure->axes[id].log;
    }
  return plot;
}

static void
plan_bar (Plot *plot, double length, double room)
{
  const BwRulerSpec spec = { BW_SIDE_RIGHT, plot->colored->heatmap.label, bw_heatmap_range (plot->colored),
                             plot->colored->heatmap.log };
  bw_ruler_plan (&plot->rulers[BAR_RULER], &plot->painter, &spec, length, room);
}

static void
plan_axis (Plot *plot, BwAxisId id)
{
  const BwAxis *axis = &plot->figure->axes[id];
  BwRange range = plot->frame.range[id];
  gboolean level = id == BW_AXIS_X;
  double length = level ? plot->frame.area.width : plot->frame.area.height;
  /* A level label keeps out of the corners, which an upright one may need. */
  double room = level ? length + 1.2 * plot->painter.em : plot->bounds.height;
  BwRulerSpec spec = { level ? BW_SIDE_BOTTOM : BW_SIDE_LEFT,
                       plot->options->labels[id] != NULL ? plot->options->labels[id] : axis->label, range,
                       axis->log, axis->integer };
  bw_ruler_plan (&plot->rulers[spec.side], &plot->painter, &spec, length, room);

  range = (BwRange){ axis->second_offset + axis->second_scale * range.lo,
                     axis->second_offset + axis->second_scale * range.hi };
  spec = (BwRulerSpec){ level ? BW_SIDE_TOP : BW_SIDE_RIGHT, axis->second_label, range, axis->log };
  if (bw_range_is_usable ((BwRange){ MIN (range.lo, range.hi), MAX (range.lo, range.hi) }, axis->log)
      && !(axis->log && axis->second_offset != 0))
    bw_ruler_plan (&plot->rulers[spec.side], &plot->painter, &spec, length, room);

  if (!level && plot->colored != NULL)
    plan_bar (plot, length, room);
}

/* Shrinks the area to leave the rulers their room, and says whether it changed. */
static gboolean
make_room (Plot *plot)
{
  const BwPainter *painter = &plot->painter;
  const BwRuler *rulers = plot->rulers;
  BwRect bounds = plot->bounds, area = plot->frame.area;
  double beside = rulers[BW_SIDE_RIGHT].depth
                  + (plot->colored != NULL ? (BAR_GAP + BAR_WIDTH) * painter->em + rulers[BAR_RULER].depth : 0);
  double overhang = fmax (rulers[BW_SIDE_BOTTOM].overhang, rulers[BW_SIDE_TOP].overhang);

  double left = bw_painter_snap (painter, fmax (area.x, bounds.x + rulers[BW_SIDE_LEFT].depth));
  double top =
      bw_painter_snap (painter, fmax (area.y, bounds.y + fmax (rulers[BW_SIDE_TOP].depth, 0.4 * painter->em)));
  double right =
      bw_painter_snap (painter, fmin (area.x + area.width,
                                      bounds.x + bounds.width - fmax (fmax (beside, overhang), 0.6 * painter->em)));
  double bottom = bw_painter_snap (
      painter, fmin (area.y + area.height, bounds.y + bounds.height - rulers[BW_SIDE_BOTTOM].depth));
  plot->frame.area = (BwRect){ left, top, right - left, bottom - top };
  return fabs (area.width - plot->frame.area.width) + fabs (area.height - plot->frame.area.height) > 0.01;
}

static BwRect
intersect (BwRect a, BwRect b)
{
  double x = fmax (a.x, b.x), y = fmax (a.y, b.y);
  return (BwRect){ x, y, fmin (a.x + a.width, b.x + b.width) - x, fmin (a.y + a.height, b.y + b.height) - y };
}

static void
fit_ranges (Plot *plot)
{
  plot->frame.range[BW_AXIS_X] = plot->ranges[BW_AXIS_X];
  plot->frame.range[BW_AXIS_Y] = plot->ranges[BW_AXIS_Y];
  if (plot->figure->equal_aspect)
    bw_frame_equalize (&plot->frame);
}

static double
aspect_of (const BwRange ranges[2])
{
  return (ranges[BW_AXIS_X].hi - ranges[BW_AXIS_X].lo) / (ranges[BW_AXIS_Y].hi - ranges[BW_AXIS_Y].lo);
}

/* To within a pixel, so that snapping the area does not start it shrinking again. */
static void
take_true_shape (Plot *plot)
{
  BwRect *area = &plot->frame.area;
  const double aspect = aspect_of (plot->ranges), thinnest = THINNEST * plot->painter.em;
  const double width = fmax (area->height * aspect, thinnest), height = fmax (area->width / aspect, thinnest);

  if (width < area->width - 1 && area->height - height < 1)
    area->width = bw_painter_snap (&plot->painter, area->x + width) - area->x;
  else if (height < area->height - 1)
    area->height = bw_painter_snap (&plot->painter, area->y + height) - area->y;
}

/* With its rulers, across the bounds. */
static void
centre_area (Plot *plot)
{
  BwRect *area = &plot->frame.area;
  const double beside = plot->colored != NULL
                            ? (BAR_GAP + BAR_WIDTH) * plot->painter.em + plot->rulers[BAR_RULER].depth
                            : plot->painter.em;
  const double spare = plot->bounds.x + plot->bounds.width - (area->x + area->width + beside);

  area->x = bw_painter_snap (&plot->painter, area->x + fmax (spare, 0) / 2);
}

/* The ticks depend on the area, and the area on the ticks. It only ever shrinks, so this soon settles. FALSE if no
 * room is left for the data. */
static gboolean
plan_axes (Plot *plot)
{
  double em = plot->painter.em;
  BwRect bounds = plot->bounds;
  plot->frame.area = (BwRect){ bounds.x + 3 * em, bounds.y, bounds.width - 3 * em, bounds.height - 1.5 * em };
  if (plot->limit != NULL)
    plot->frame.area = intersect (plot->frame.area, *plot->limit);

  for (int round = 0; round < 6; round++)
    {
      if (plot->frame.area.width < 2 * em || plot->frame.area.height < 1.5 * em)
        return FALSE;
      if (plot->figure->has_true_shape && round > 0)
        take_true_shape (plot);
      fit_ranges (plot);
      plan_axis (plot, BW_AXIS_X);
      plan_axis (plot, BW_AXIS_Y);
      if (!make_room (plot) && (round > 0 || !plot->figure->has_true_shape))
        return TRUE;
    }
  return FALSE;
}

static void
draw_outline (const BwPainter *painter, BwRect rect)
{
  bw_painter_set_hairline (painter);
  bw_painter_set_faint (painter, 0.25);
  cairo_rectangle (painter->cr, rect.x, rect.y, rect.width, rect.height);
  cairo_stroke (painter->cr);
}

static void
draw_bar (const Plot *plot, BwRect area)
{
  const BwPainter *painter = &plot->painter;
  double left =
      bw_painter_snap (painter, area.x + area.width + plot->rulers[BW_SIDE_RIGHT].depth + BAR_GAP * painter->em);
  BwRect bar = { left, area.y, bw_painter_snap (painter, left + BAR_WIDTH * painter->em) - left, area.height };
  bw_marks_draw_color_bar (painter, plot->colored, bar);
  draw_outline (painter, bar);
  bw_ruler_draw (&plot->rulers[BAR_RULER], painter, bar, plot->bounds);
}

static void
draw_axes (const Plot *plot)
{
  draw_outline (&plot->painter, plot->frame.area);
  for (BwSide side = BW_SIDE_BOTTOM; side <= BW_SIDE_RIGHT; side++)
    bw_ruler_draw (&plot->rulers[side], &plot->painter, plot->frame.area, plot->bounds);
  if (plot->colored != NULL)
    draw_bar (plot, plot->frame.area);
}

static void
draw_data (Plot *plot, gboolean with_axes)
{
  BwPainter *painter = &plot->painter;
  bw_marks_draw_layers (painter, plot->figure, &plot->frame, BW_LAYER_HEATMAP, BW_LAYER_RULE);
  if (with_axes)
    draw_axes (plot);
  if (plot->reference != NULL)
    {
      painter->fade = REFERENCE_FADE;
      bw_marks_draw_layers (painter, plot->reference, &plot->frame, BW_LAYER_DOTS, BW_LAYER_MARKERS);
      painter->fade = 0;
    }
  bw_marks_draw_layers (painter, plot->figure, &plot->frame, BW_LAYER_DOTS, BW_LAYER_MARKERS);
  bw_figure_draw_current (plot->figure, painter->cr, &plot->frame, plot->options);
}

static void
draw_message (const Plot *plot, BwRect rect)
{
  g_auto (BwLettering) text = bw_lettering_new (&plot->painter, plot->figure->empty_message, 1, BW_TEXT_CENTRED);
  bw_lettering_confine (&text, fmin (rect.width - plot->painter.em, 32 * plot->painter.em),
                        MAX ((int) (rect.height / (1.4 * plot->painter.em)), 1));
  if (text.height <= rect.height)
    bw_lettering_draw_rimmed (&text, &plot->painter, rect.x + (rect.width - text.width) / 2,
                              rect.y + (rect.height - text.height) / 2, BW_COLOR_INK);
}

static void
draw_thumbnail (Plot *plot, BwRect whole)
{
  plot->frame.area = bw_rect_grow (whole, plot->has_heatmap ? 0 : -0.04 * fmin (whole.width, whole.height));
  fit_ranges (plot);
  if (plot->figure->has_true_shape)
    bw_frame_equalize (&plot->frame);
  draw_data (plot, FALSE);
  if (plot->figure->notices->len > 0)
    bw_heading_draw_warning (
        &plot->painter,
        (BwPoint){ whole.x + whole.width - 1.6 * plot->painter.em, whole.y + 0.3 * plot->painter.em },
        1.3 * plot->painter.em);
}

static gboolean
has_tags (const BwFigure *figure)
{
  for (guint i = 0; i < figure->layers->len; i++)
    if (bw_figure_get_layer (figure, i)->style.text != NULL)
      return TRUE;
  return FALSE;
}

/* A legend of one row goes over the plot, where it stays still as the data moves. A longer one goes inside if that
 * hides nothing, and otherwise in rows over the plot. Returns the room if it had to be found. */
static BwRoom *
place_legend (Plot *plot, BwLegend *legend, BwPoint *corner, gboolean *fits)
{
  const BwPainter *painter = &plot->painter;
  BwRect area = plot->frame.area;
  double right = plot->bounds.x + plot->bounds.width;
  gboolean short_row = bw_legend_fits_row (legend, right - area.x);

  if (!short_row && !plot->has_heatmap)
    {
      g_autoptr (BwRoom) room = bw_room_new (painter, plot->figure, &plot->frame);
      if (bw_legend_find_place (legend, painter, room, area, corner))
        return g_steal_pointer (&room);
    }

  *corner = (BwPoint){ short_row ? area.x : plot->bounds.x, plot->bounds.y };
  double height = bw_legend_flow (legend, painter, right - corner->x + 0.01,
                                  (guint) CLAMP (area.height / (3.6 * painter->em), 1, 8));
  height += plot->rulers[BW_SIDE_TOP].depth > 0 ? 0.3 * painter->em : 0;
  plot->bounds.y += height;
  plot->bounds.height -= height;
  *fits = plan_axes (plot);
  return NULL;
}

/* FALSE if the axes do not fit. */
static gboolean
draw_plot (Plot *plot, gboolean only_plan)
{
  g_autoptr (BwLegend) legend =
      plot->options->no_legend ? NULL : bw_legend_new (&plot->painter, plot->figure, plot->reference != NULL);
  g_autoptr (BwRoom) room = NULL;
  BwPoint corner;
  gboolean fits = plan_axes (plot);
  if (fits && legend != NULL)
    room = place_legend (plot, legend, &corner, &fits);
  if (fits && plot->figure->has_true_shape)
    centre_area (plot);
  if (!fits || only_plan)
    return fits;

  draw_data (plot, TRUE);
  if (has_tags (plot->figure))
    {
      if (room == NULL)
        room = bw_room_new (&plot->painter, plot->figure, &plot->frame);
      bw_room_draw_tags (room, &plot->painter, plot->figure, &plot->frame);
    }
  if (legend != NULL)
    bw_legend_draw (legend, &plot->painter, corner);
  if (bw_figure_is_empty (plot->figure))
    draw_message (plot, plot->frame.area);
  return TRUE;
}

/* Takes the companion's share off @bounds. */
static BwRect
split_off (BwRect *bounds, double gap)
{
  BwRect part = *bounds;
  if (bounds->width >= bounds->height)
    {
      bounds->width *= 0.58;
      part.x += bounds->width + gap;
      part.width -= bounds->width + gap;
    }
  else
    {
      bounds->height *= 0.55;
      part.y += bounds->height + gap;
      part.height -= bounds->height + gap;
    }
  return part;
}

/* Place @index in a grid of @count, whose cells are about as wide as tall. */
static BwRect
cell_of (BwRect bounds, guint index, guint count, double gap)
{
  const guint rows = (guint) CLAMP (round (sqrt (count * bounds.height / fmax (bounds.width, 1))), 1, count),
              columns = (count + rows - 1) / rows, used = (count + columns - 1) / columns, row = index / columns;
  const double width = (bounds.width + gap) / columns, height = (bounds.height + gap) / used;

  return (BwRect){ .x = bounds.x + (index % columns) * width,
                   .y = bounds.y + row * height,
                   .width = width - gap,
                   .height = height - gap };
}

/* The first of a figure's frames, or NULL. */
static const BwFigure *
first_frame (const BwFigure *figure)
{
  const BwFigure *first = figure->tiles != NULL ? figure->tiles->pdata[0] : figure;

  return first->has_true_shape ? first : NULL;
}

static double
frame_aspect (const BwFigure *frame)
{
  const BwAxis *x = &frame->axes[BW_AXIS_X], *y = &frame->axes[BW_AXIS_Y];

  return (x->hi - x->lo) / (y->hi - y->lo);
}

/* How wide the plot of each frame can be, in so many @columns of a space. */
static double
frame_width (const BwFigure *figure, guint columns, double width, double height, double em)
{
  const guint rows = (figure->tiles->len + columns - 1) / columns;

  return fmin ((width - FRAMES_BAR * em) / columns - FRAME_SIDES * em,
               (height / rows - FRAME_ENDS * em) * frame_aspect (first_frame (figure)));
}

double
bw_figure_suggest_height (const BwFigure *figure, double width, double em)
{
  if (figure->tiles == NULL || first_frame (figure) == NULL)
    return 0;

  const double aspect = frame_aspect (first_frame (figure));
  const guint count = figure->tiles->len, most = (guint) CLAMP (round (ROW_FRAMES / sqrt (aspect)), 1, count);
  const guint rows = (count + most - 1) / most, columns = (count + rows - 1) / rows;
  const double plot_width = frame_width (figure, columns, width - 2 * MARGIN * em, INFINITY, em);

  return rows * (CLAMP (plot_width / aspect, THINNEST * em, width / 2) + FRAME_ENDS * em) + FRAMES_TITLE * em;
}

/* In the columns that make them largest, with one colour bar beside the first row. */
static void
draw_frames (Plot *whole, cairo_t *cr, BwRect bounds, const BwDrawOptions *options, gboolean only_plan)
{
  const GPtrArray *frames = whole->figure->tiles;
  const double em = whole->painter.em;
  guint columns = 1;

  for (guint tried = 2; tried <= frames->len; tried++)
    if (frame_width (whole->figure, tried, bounds.width, bounds.height, em)
        > frame_width (whole->figure, columns, bounds.width, bounds.height, em))
      columns = tried;

  const guint rows = (frames->len + columns - 1) / columns;
  const double plot_width = frame_width (whole->figure, columns, bounds.width, bounds.height, em);
  const double width = fmax (plot_width, THINNEST * em) + FRAME_SIDES * em,
               height = fmin (fmax (plot_width / frame_aspect (frames->pdata[0]), THINNEST * em) + FRAME_ENDS * em,
                              bounds.height / rows);

  for (guint k = 0; k < frames->len && !only_plan; k++)
    {
      g_autoptr (Plot) plot = plot_new (frames->pdata[k], cr, options, em);
      const guint row = k / columns;
      const BwRect cell = { bounds.x + (k % columns) * width, bounds.y + row * height, width, height };
      const double heading = bw_heading_draw (&plot->painter, plot->figure, options, cell);

      whole->colored = g_steal_pointer (&plot->colored);
      plot->bounds = (BwRect){ cell.x, cell.y + heading, cell.width, cell.height - heading };
      if (!draw_plot (plot, FALSE) && plot->bounds.height > 1)
        draw_thumbnail (plot, plot->bounds);
      if (k + 1 != columns || whole->colored == NULL || !(plot->frame.area.height > 1))
        continue;
      whole->bounds = bounds;
      plan_bar (whole, plot->frame.area.height, height);
      draw_bar (whole, plot->frame.area);
    }
}

static BwFrame
draw_in (const BwFigure *figure, cairo_t *cr, BwRect bounds, const BwDrawOptions *options, double em,
         const BwRect *limit, gboolean only_plan)
{
  if (options->thumbnail && figure->tiles != NULL && first_frame (figure) != NULL)
    figure = figure->tiles->pdata[figure->tiles->len - 1];

  g_autoptr (Plot) plot = plot_new (figure, cr, options, em);
  plot->limit = limit;
  if (options->thumbnail)
    {
      draw_thumbnail (plot, bounds);
      return plot->frame;
    }

  double heading = bw_heading_draw (&plot->painter, figure, options, bounds);
  bounds.y += heading;
  bounds.height -= heading;
  const BwDrawOptions own = { .theme = options->theme,
                              .font_family = options->font_family,
                              .scale = options->scale,
                              .title = "",
                              .no_notices = options->no_notices };
  if (figure->companion != NULL)
    draw_in (figure->companion, cr, split_off (&bounds, MARGIN * em), &own, em, NULL, only_plan);
  if (figure->tiles != NULL)
    {
      if (first_frame (figure) != NULL)
        draw_frames (plot, cr, bounds, &own, only_plan);
      for (guint k = 0; k < figure->tiles->len && first_frame (figure) == NULL; k++)
        draw_in (figure->tiles->pdata[k], cr, cell_of (bounds, k, figure->tiles->len, MARGIN * em), &own, em, NULL,
                 only_plan);
      plot->frame.area = (BwRect){ 0 };
      return plot->frame;
    }
  plot->bounds = bounds;

  gboolean has_axes = figure->axes[BW_AXIS_X].lo < figure->axes[BW_AXIS_X].hi && figure->layers->len > 0;
  if (bw_figure_is_empty (figure) && !has_axes && plot->reference == NULL)
    {
      draw_message (plot, bounds);
      plot->frame.area = (BwRect){ 0 };
    }
  else if (!draw_plot (plot, only_plan))
    {
      plot->frame.area = (BwRect){ 0 };
      if (bounds.width > 1 && bounds.height > 1)
        draw_thumbnail (plot, bounds);
    }
  return plot->frame;
}

BwFrame
bw_figure_draw_within (const BwFigure *figure, cairo_t *cr, double width, double height,
                       const BwDrawOptions *options, const BwRect *limit, gboolean only_plan)
{
  if (!(width >= 1 && height >= 1))
    return (BwFrame){ 0 };
  double em = font_size_for (options, width, height);
  BwRgb paper = bw_theme_color (options->theme, BW_COLOR_PAPER);

  cairo_save (cr);
  cairo_new_path (cr);
  cairo_rectangle (cr, 0, 0, width, height);
  cairo_set_source_rgb (cr, paper.red, paper.green, paper.blue);
  cairo_fill_preserve (cr);
  cairo_clip (cr);
  BwFrame frame =
      draw_in (figure, cr, bw_rect_grow ((BwRect){ 0, 0, width, height }, options->thumbnail ? 0 : -MARGIN * em),
               options, em, limit, only_plan);
  cairo_restore (cr);
  return frame;
}

BwFrame
bw_figure_draw (const BwFigure *figure, cairo_t *cr, double width, double height, const BwDrawOptions *options)
{
  return bw_figure_draw_within (figure, cr, width, height, options != NULL ? options : &(BwDrawOptions){ 0 }, NULL,
                                FALSE);
}

cairo_surface_t *
bw_figure_draw_image (const BwFigure *figure, double width, double height, const BwDrawOptions *options,
                      BwFrame *frame)
{
  double scale = options != NULL && options->scale > 0 ? options->scale : 1;
  cairo_surface_t *surface =
      cairo_image_surface_create (CAIRO_FORMAT_ARGB32, (int) fmin (fmax (ceil (width * scale), 1), MAX_IMAGE_SIDE),
                                  (int) fmin (fmax (ceil (height * scale), 1), MAX_IMAGE_SIDE));
  cairo_surface_set_device_scale (surface, scale, scale);
  cairo_t *cr = cairo_create (surface);
  BwFrame drawn = bw_figure_draw (figure, cr, width, height, options);
  cairo_destroy (cr);
  cairo_surface_flush (surface);
  if (frame != NULL)
    *frame = drawn;
  return surface;
}
