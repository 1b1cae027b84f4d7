#include "base/bw-error.h"
#include "lettering-spy.h"
#include "plot/bw-export.h"
#include "samples.h"

#include <math.h>
#include <string.h>

static GBytes *
export_one (const BwFigure *figure, BwExport settings)
{
  g_autoptr (GError) error = NULL;
  GBytes *bytes = bw_export_to_bytes (&(BwPanel){ figure }, 1, &settings, &error);
  g_assert_no_error (error);
  return bytes;
}

static const guint8 *
find_in (GBytes *bytes, const char *text)
{
  return memmem (g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes), text, strlen (text));
}

static cairo_status_t
read_bytes (void *closure, unsigned char *data, unsigned int length)
{
  const guint8 **next = closure;
  memcpy (data, *next, length);
  *next += length;
  return CAIRO_STATUS_SUCCESS;
}

static void
test_png (void)
{
  for (guint index = 0; index < SAMPLE_COUNT; index++)
    {
      g_autoptr (BwFigure) figure = sample_new (index);
      g_autoptr (GBytes) png =
          export_one (figure, (BwExport){ BW_FORMAT_PNG, 101.6, 76.2, 100, .greyscale = TRUE });

      /* 3937 pixels a metre each way, then the chunk's CRC-32. */
      g_assert_cmpmem (find_in (png, "pHYs") + 4, 13, "\0\0\x0f\x61\0\0\x0f\x61\1\xa8\x3f\xa7\x69", 13);
      const guint8 *next = g_bytes_get_data (png, NULL);
      cairo_surface_t *image = cairo_image_surface_create_from_png_stream (read_bytes, &next);
      g_assert_cmpint (cairo_image_surface_get_width (image), ==, 400);
      g_assert_cmpint (cairo_image_surface_get_height (image), ==, 300);

      const guint32 *pixels = (const guint32 *) cairo_image_surface_get_data (image);
      guint inked = 0, coloured = 0;
      for (int i = 0; i < 400 * 300; i++)
        {
          inked += (pixels[i] & 255) < 128;
          coloured += (pixels[i] & 0xffffff) != (pixels[i] & 255) * 0x010101;
        }
      g_assert_cmpuint (inked, >, 1000);
      g_assert_cmpuint (coloured, ==, 0);
      cairo_surface_destroy (image);
    }
}

static void
test_vector (void)
{
  g_autoptr (BwFigure) figure = sample_new (0);
  g_autoptr (GBytes) svg = export_one (figure, (BwExport){ BW_FORMAT_SVG, 127, 63.5 });
  g_autoptr (GBytes) pdf = export_one (figure, (BwExport){ BW_FORMAT_PDF, 127, 63.5 });
  g_autoptr (GMarkupParseContext) parser = g_markup_parse_context_new (&(GMarkupParser){ 0 }, 0, NULL, NULL);
  g_assert_true (
      g_markup_parse_context_parse (parser, g_bytes_get_data (svg, NULL), (gssize) g_bytes_get_size (svg), NULL));
  g_assert_true (g_markup_parse_context_end_parse (parser, NULL));
  g_assert_nonnull (find_in (svg, "width=\"360pt\" height=\"180pt\""));
  g_assert_null (find_in (svg, "<image"));
  g_assert_true (find_in (pdf, "%PDF-") == g_bytes_get_data (pdf, NULL));
  g_assert_null (find_in (pdf, "/Subtype /Image"));
}

static void
test_million_points (void)
{
  g_autoptr (BwFigure) cascade = sample_cascade (2000);
  g_autoptr (GBytes) svg = export_one (cascade, (BwExport){ BW_FORMAT_SVG });
  g_assert_cmpuint (g_bytes_get_size (svg), <, 5000000);
  g_assert_nonnull (find_in (svg, "<image"));
  g_assert_nonnull (find_in (svg, "<path"));

  /* Noise is the hardest to compress. */
  g_autoptr (GRand) random = g_rand_new_with_seed (6);
  g_autoptr (BwFigure) noise = bw_figure_new (NULL);
  BwLayer *dots = bw_figure_add_dots (noise, NULL, NULL, 0, NULL);
  for (int i = 0; i < 1000000; i++)
    bw_layer_add_point (dots, i / 1e6, g_rand_double (random));
  g_autoptr (GBytes) fine = export_one (noise, (BwExport){ BW_FORMAT_SVG, .dpi = 1200 });
  g_assert_cmpuint (g_bytes_get_size (fine), <, 5000000);
}

/* The same axis under wide and narrow numbers lines up. */
static void
test_panels (void)
{
  g_autoptr (BwFigure) figure = sample_new (1);
  BwPanel panels[] = { { figure, { .labels = { "upper" }, .view[BW_AXIS_Y] = { -0.0042, 0.001 } } },
                       { figure, { .labels = { "upper" } } } };
  spy_start ();
  cairo_surface_destroy (bw_export_preview (panels, 2, NULL, 800, NULL));
  g_autoptr (GArray) texts = spy_stop ();

  /* The last of each panel's labels is from the real drawing, not from the trial. */
  BwRect labels[2] = { 0 };
  for (guint i = 0; i < texts->len; i++)
    if (g_str_equal (g_array_index (texts, SpiedText, i).text, "upper"))
      {
        labels[0] = labels[1];
        labels[1] = g_array_index (texts, SpiedText, i).ink;
      }
  g_assert_cmpfloat_with_epsilon (labels[0].x, labels[1].x, 0.01);
  g_assert_cmpfloat (labels[0].y, <, labels[1].y);
  g_assert_nonnull (spy_find (texts, "(b)"));

  for (guint count = 1; count <= BW_MAX_PANELS; count++)
    {
      double area = 0;
      for (guint i = 0; i < count; i++)
        area += bw_panel_rect (i, count, 8, 6).width * bw_panel_rect (i, count, 8, 6).height;
      g_assert_cmpfloat (area, ==, 48);
    }
}

static void
test_refusals (void)
{
  const BwExport bad[] = { { .width_mm = -1 },
                           { .height_mm = NAN },
                           { .dpi = 1e9 },
                           { .font_size = 0.1 },
                           { BW_FORMAT_PNG, 2000, 2000, 2400 } };
  g_autoptr (BwFigure) figure = sample_new (7);
  for (guint i = 0; i < G_N_ELEMENTS (bad); i++)
    {
      g_autoptr (GError) error = NULL;
      g_assert_null (bw_export_to_bytes (&(BwPanel){ figure }, 1, &bad[i], &error));
      g_assert_error (error, BW_ERROR, (i < 4 ? BW_ERROR_VALUE : BW_ERROR_LIMIT));
    }

  BwFormat format;
  g_assert_false (bw_format_from_path ("figure.png.txt", &format));
  g_assert_true (bw_format_from_path ("figure.SVG", &format));
  g_assert_cmpint (format, ==, BW_FORMAT_SVG);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/export/png", test_png);
  g_test_add_func ("/export/vector", test_vector);
  g_test_add_func ("/export/million-points", test_million_points);
  g_test_add_func ("/export/panels", test_panels);
  g_test_add_func ("/export/refusals", test_refusals);
  return g_test_run ();
}
