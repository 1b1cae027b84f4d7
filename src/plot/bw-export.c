#include "plot/bw-export.h"

#include "base/bw-error.h"
#include "base/bw-number.h"
#include "plot/bw-draw-private.h"

#include <cairo-pdf.h>
#include <cairo-svg.h>
#include <gio/gio.h>
#include <glib/gi18n-lib.h>
#include <math.h>
#include <string.h>

#define MM_PER_INCH 25.4
#define POINTS_PER_INCH 72.0
#define MAX_PIXELS 100e6
#define MAX_SIDE_PIXELS 30000
/* Journals ask for Helvetica or Arial; the others have the same widths. */
#define PRINT_FONTS "Helvetica,Arial,Liberation Sans,Nimbus Sans,sans-serif"

BwRect
bw_panel_rect (guint index, guint count, double width, double height)
{
  if (count <= 1)
    return (BwRect){ 0, 0, width, height };
  if (count == 2 || (count == 3 && index == 2))
    return (BwRect){ 0, index > 0 ? height / 2 : 0, width, height / 2 };
  return (BwRect){ index % 2 == 1 ? width / 2 : 0, index >= 2 ? height / 2 : 0, width / 2, height / 2 };
}

gboolean
bw_format_from_path (const char *path, BwFormat *format)
{
  static const char *const endings[] = {
    [BW_FORMAT_PNG] = ".png", [BW_FORMAT_SVG] = ".svg", [BW_FORMAT_PDF] = ".pdf"
  };
  const char *ending = strrchr (path, '.');
  for (guint i = 0; i < G_N_ELEMENTS (endings) && ending != NULL; i++)
    if (g_ascii_strcasecmp (ending, endings[i]) == 0)
      {
        *format = i;
        return TRUE;
      }
  return FALSE;
}

BwExport
bw_export_resolve (const BwExport *settings, guint count)
{
  BwExport full = settings != NULL ? *settings : (BwExport){ 0 };
  if (full.width_mm == 0)
    full.width_mm = BW_TWO_COLUMNS_MM;
  if (full.height_mm == 0)
    {
      gboolean narrow = full.width_mm < 120;
      full.height_mm = round (full.width_mm * (count <= 1 ? (narrow ? 0.8 : 0.62) : (narrow ? 1.3 : 0.85)));
    }
  if (full.dpi == 0)
    full.dpi = 300;
  if (full.font_size == 0)
    full.font_size = 9;
  return full;
}

BwExport
bw_export_resolve_for (const BwExport *settings, guint count, const BwFigure *figure)
{
  const double points = POINTS_PER_INCH / MM_PER_INCH;
  BwExport full = bw_export_resolve (settings, count);
  if (count != 1 || figure == NULL || (settings != NULL && settings->height_mm != 0))
    return full;

  double height = bw_figure_suggest_height (figure, full.width_mm * points, full.font_size) / points;
  if (height > 0)
    full.height_mm = round (fmin (height, 2 * full.height_mm));
  return full;
}

static double
pixels_of (double mm, double dpi)
{
  return fmax (round (mm / MM_PER_INCH * dpi), 1);
}

static gboolean
refuse (GError **error, const char *message)
{
  g_set_error_literal (error, BW_ERROR, BW_ERROR_VALUE, message);
  return FALSE;
}

gboolean
bw_export_check (const BwExport *settings, guint count, GError **error)
{
  BwExport full = bw_export_resolve (settings, count);
  if (count < 1 || count > BW_MAX_PANELS)
    return refuse (error, _ ("A figure has from one to four panels."));
  if (!(full.width_mm >= 10 && full.width_mm <= 2000 && full.height_mm >= 10 && full.height_mm <= 2000))
    return refuse (error, _ ("The width and height of a figure must be from 10 to 2000 mm."));
  if (!(full.dpi >= 30 && full.dpi <= 2400))
    return refuse (error, _ ("The resolution must be from 30 to 2400 dpi."));
  if (!(full.font_size >= 3 && full.font_size <= 72))
    return refuse (error, _ ("The font size must be from 3 to 72 points."));

  double across = pixels_of (full.width_mm, full.dpi), down = pixels_of (full.height_mm, full.dpi);
  if (full.format == BW_FORMAT_PNG && (across * down > MAX_PIXELS || fmax (across, down) > MAX_SIDE_PIXELS))
    {
      g_set_error (
          error, BW_ERROR, BW_ERROR_LIMIT,
          _ ("An image of %s × %s pixels is too large. Lower the size or the resolution, or choose SVG or PDF."),
          bw_number_exact (across).text, bw_number_exact (down).text);
      return FALSE;
    }
  return TRUE;
}

static BwFrame
draw_panel (cairo_t *cr, const BwPanel *panel, BwRect rect, const BwRect *limit)
{
  cairo_save (cr);
  cairo_translate (cr, rect.x, rect.y);
  BwFrame frame =
      bw_figure_draw_within (panel->figure, cr, rect.width, rect.height, &panel->options, limit, limit == NULL);
  cairo_restore (cr);
  return frame;
}

/* The most that panel @index may cover, for its axes to line up with those above, below and beside it. An edge does
 * not move far for the sake of a neighbour's colour bar or notices. */
static BwRect
align (const BwRect *rects, const BwFrame *frames, guint count, guint index, double reach)
{
  BwRect own = frames[index].area;
  double edges[] = { own.x, -(own.x + own.width), own.y, -(own.y + own.height) }, moved[4];
  if (own.width == 0)
    return (BwRect){ 0, 0, rects[index].width, rects[index].height };

  memcpy (moved, edges, sizeof edges);
  for (guint i = 0; i < count; i++)
    {
      BwRect other = frames[i].area;
      double others[] = { other.x, -(other.x + other.width), other.y, -(other.y + other.height) };
      for (int side = 0; side < 4 && other.width > 0; side++)
        if ((side < 2 ? rects[i].x == rects[index].x : rects[i].y == rects[index].y)
            && others[side] - edges[side] < reach)
          moved[side] = fmax (moved[side], others[side]);
    }
  return (BwRect){ moved[0], moved[2], -moved[1] - moved[0], -moved[3] - moved[2] };
}

/* @scale is that of the images, in pixels a point. */
static void
draw_page (cairo_t *cr, const BwPanel *panels, guint count, const BwExport *settings, double scale)
{
  static const char *const tags[BW_MAX_PANELS] = { "(a)", "(b)", "(c)", "(d)" };
  double width = settings->width_mm / MM_PER_INCH * POINTS_PER_INCH,
         height = settings->height_mm / MM_PER_INCH * POINTS_PER_INCH;
  BwPanel own[BW_MAX_PANELS];
  BwRect rects[BW_MAX_PANELS];
  BwFrame frames[BW_MAX_PANELS];

  cairo_surface_t *nowhere = cairo_image_surface_create (CAIRO_FORMAT_A8, 1, 1);
  cairo_t *trial = cairo_create (nowhere);
  cairo_scale (trial, 2, 2);
  for (guint i = 0; i < count; i++)
    {
      own[i] = panels[i];
      own[i].options.theme = settings->greyscale ? BW_THEME_GREYSCALE : BW_THEME_LIGHT;
      own[i].options.font_size = settings->font_size;
      own[i].options.scale = scale;
      own[i].options.tag = count > 1 && !settings->no_tags ? tags[i] : NULL;
      if (own[i].options.font_family == NULL)
        own[i].options.font_family = PRINT_FONTS;
      rects[i] = bw_panel_rect (i, count, width, height);
      frames[i] = count > 1 ? draw_panel (trial, &own[i], rects[i], NULL) : (BwFrame){ 0 };
    }
  cairo_destroy (trial);
  cairo_surface_destroy (nowhere);

  cairo_set_source_rgb (cr, 1, 1, 1);
  cairo_paint (cr);
  for (guint i = 0; i < count; i++)
    {
      BwRect limit = align (rects, frames, count, i, 4 * settings->font_size);
      draw_panel (cr, &own[i], rects[i], &limit);
    }
}

static cairo_surface_t *
draw_image (const BwPanel *panels, guint count, const BwExport *settings, double dpi)
{
  cairo_surface_t *surface = cairo_image_surface_create (
      CAIRO_FORMAT_RGB24, (int) pixels_of (settings->width_mm, dpi), (int) pixels_of (settings->height_mm, dpi));
  cairo_t *cr = cairo_create (surface);
  cairo_scale (cr, dpi / POINTS_PER_INCH, dpi / POINTS_PER_INCH);
  draw_page (cr, panels, count, settings, dpi / POINTS_PER_INCH);
  cairo_destroy (cr);
  cairo_surface_flush (surface);
  return surface;
}

cairo_surface_t *
bw_export_preview (const BwPanel *panels, guint count, const BwExport *settings, int pixels, GError **error)
{
  if (!bw_export_check (settings, count, error))
    return NULL;
  BwExport full = bw_export_resolve_for (settings, count, panels->figure);
  return draw_image (panels, count, &full,
                     CLAMP (pixels, 16, 4096) * MM_PER_INCH / fmax (full.width_mm, full.height_mm / 4));
}

static cairo_status_t
append_bytes (void *closure, const unsigned char *data, unsigned int length)
{
  g_byte_array_append (closure, data, length);
  return CAIRO_STATUS_SUCCESS;
}

/* cairo does not record a resolution, so a pHYs chunk is put in after the header. */
static void
record_resolution (GByteArray *png, double dpi)
{
  enum
  {
    HEADER_END = 33,
    CHUNK_SIZE = 21,
    CRC_AT = 17
  };
  guint8 chunk[CHUNK_SIZE] = { 0, 0, 0, 9, 'p', 'H', 'Y', 's', [16] = 1 };
  guint32 per_metre = GUINT32_TO_BE ((guint32) lround (dpi / MM_PER_INCH * 1000)), crc = G_MAXUINT32;
  memcpy (chunk + 8, &per_metre, 4);
  memcpy (chunk + 12, &per_metre, 4);
  for (int i = 4; i < CRC_AT; i++)
    {
      crc ^= chunk[i];
      for (int bit = 0; bit < 8; bit++)
        crc = (crc >> 1) ^ (crc & 1 ? 0xedb88320 : 0);
    }
  crc = GUINT32_TO_BE (~crc);
  memcpy (chunk + CRC_AT, &crc, 4);

  guint tail = png->len - HEADER_END;
  g_byte_array_set_size (png, png->len + CHUNK_SIZE);
  memmove (png->data + HEADER_END + CHUNK_SIZE, png->data + HEADER_END, tail);
  memcpy (png->data + HEADER_END, chunk, CHUNK_SIZE);
}

static cairo_status_t
write_png (GByteArray *bytes, const BwPanel *panels, guint count, const BwExport *settings)
{
  cairo_surface_t *surface = draw_image (panels, count, settings, settings->dpi);
  cairo_status_t status = cairo_surface_write_to_png_stream (surface, append_bytes, bytes);
  cairo_surface_destroy (surface);
  if (status == CAIRO_STATUS_SUCCESS)
    record_resolution (bytes, settings->dpi);
  return status;
}

static cairo_status_t
write_vector (GByteArray *bytes, const BwPanel *panels, guint count, const BwExport *settings)
{
  double width = settings->width_mm / MM_PER_INCH * POINTS_PER_INCH,
         height = settings->height_mm / MM_PER_INCH * POINTS_PER_INCH;
  cairo_surface_t *surface = (settings->format == BW_FORMAT_SVG
                                  ? cairo_svg_surface_create_for_stream
                                  : cairo_pdf_surface_create_for_stream) (append_bytes, bytes, width, height);
  if (settings->format == BW_FORMAT_SVG)
    cairo_svg_surface_set_document_unit (surface, CAIRO_SVG_UNIT_PT);
  else
    cairo_pdf_surface_set_metadata (surface, CAIRO_PDF_METADATA_CREATOR, "Budworm");

  cairo_t *cr = cairo_create (surface);
  draw_page (cr, panels, count, settings, settings->dpi / POINTS_PER_INCH);
  cairo_status_t status = cairo_status (cr);
  cairo_destroy (cr);
  cairo_surface_finish (surface);
  if (status == CAIRO_STATUS_SUCCESS)
    status = cairo_surface_status (surface);
  cairo_surface_destroy (surface);
  return status;
}

GBytes *
bw_export_to_bytes (const BwPanel *panels, guint count, const BwExport *settings, GError **error)
{
  if (!bw_export_check (settings, count, error))
    return NULL;
  BwExport full = bw_export_resolve_for (settings, count, panels->figure);
  g_autoptr (GByteArray) bytes = g_byte_array_new ();
  cairo_status_t status = (full.format == BW_FORMAT_PNG ? write_png : write_vector) (bytes, panels, count, &full);
  if (status != CAIRO_STATUS_SUCCESS)
    {
      g_set_error (error, G_IO_ERROR, G_IO_ERROR_FAILED, _ ("The figure could not be drawn: %s"),
                   cairo_status_to_string (status));
      return NULL;
    }
  return g_byte_array_free_to_bytes (g_steal_pointer (&bytes));
}
