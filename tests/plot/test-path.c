#include "plot/bw-path.h"

/* Data and pixels differ only in that y runs the other way. */
static const BwFrame frame = { { 0, 0, 100, 100 }, { { 0, 100 }, { 0, 100 } } };

static double
distance_to_path (const GArray *path, BwPoint point)
{
  double best = INFINITY;
  for (guint i = 1; i < path->len; i++)
    {
      BwPoint a = g_array_index (path, BwPoint, i - 1), b = g_array_index (path, BwPoint, i);
      double dx = b.x - a.x, dy = b.y - a.y;
      double part = fmin (fmax (((point.x - a.x) * dx + (point.y - a.y) * dy) / (dx * dx + dy * dy), 0), 1);
      best = fmin (best, hypot (a.x + part * dx - point.x, a.y + part * dy - point.y));
    }
  return best;
}

static void
assert_follows (const BwLayer *layer, guint most_points, guint step)
{
  g_autoptr (GArray) path = bw_path_trace (layer, &frame, frame.area, 0.6);
  g_assert_cmpuint (path->len, <=, most_points);
  for (guint i = 0; i < layer->points->len; i += step)
    {
      BwPoint at = bw_frame_project (&frame, bw_layer_points (layer)[i]);
      if (bw_rect_contains (frame.area, at))
        g_assert_cmpfloat (distance_to_path (path, at), <=, 0.6);
    }
}

static void
test_thinning (void)
{
  g_autoptr (BwFigure) figure = bw_figure_new (NULL);
  g_autoptr (GRand) random = g_rand_new_with_seed (3);
  BwLayer *noise = bw_figure_add_line (figure, NULL, NULL, 0, NULL),
          *spiral = bw_figure_add_line (figure, NULL, NULL, 0, NULL);
  for (int i = 0; i < 200000; i++)
    {
      bw_layer_add_point (noise, i / 2000.0, i == 99700 ? 99 : g_rand_double_range (random, 40, 60));
      bw_layer_add_point (spiral, 50 + i / 3000.0 * cos (i / 9000.0), 50 + i / 3000.0 * sin (i / 9000.0));
    }
  /* The step passes through the one spike. */
  assert_follows (noise, 1100, 997);
  assert_follows (spiral, 700, 997);
}

static void
test_clipping (void)
{
  g_autoptr (BwFigure) figure = bw_figure_new (NULL);
  BwLayer *layer = bw_figure_add_line (figure, (double[]){ 10, 1e30, NAN, -1e9, 1e9, 200 },
                                       (double[]){ 10, 0.5e30, 0, 80, 80, 300 }, 6, NULL);
  g_autoptr (GArray) path = bw_path_trace (layer, &frame, frame.area, 0.6);
  const BwPoint expected[] = { { 10, 90 }, { 100, 45 }, { NAN, NAN }, { 0, 20 }, { 100, 20 }, { NAN, NAN } };
  g_assert_cmpuint (path->len, ==, G_N_ELEMENTS (expected));
  for (guint i = 0; i < path->len; i++)
    {
      BwPoint point = g_array_index (path, BwPoint, i);
      g_assert_true (isnan (expected[i].x) ? isnan (point.x)
                                           : hypot (point.x - expected[i].x, point.y - expected[i].y) < 1e-6);
    }
}

static void
test_outline (void)
{
  g_autoptr (BwFigure) figure = bw_figure_new (NULL);
  BwLayer *layer = bw_figure_add_polygon (figure, (double[]){ 0, 1e12, 1e12 }, (double[]){ 0, 0, 1e12 }, 3, NULL);
  g_autoptr (GArray) path = bw_path_outline (layer, &frame, frame.area);
  double area = 0;
  for (guint i = 0; i + 1 < path->len; i++)
    {
      BwPoint a = g_array_index (path, BwPoint, i), b = g_array_index (path, BwPoint, (i + 1) % (path->len - 1));
      area += (a.x * b.y - a.y * b.x) / 2;
    }
  g_assert_cmpfloat_with_epsilon (fabs (area), 5000, 1e-3);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/path/thinning", test_thinning);
  g_test_add_func ("/path/clipping", test_clipping);
  g_test_add_func ("/path/outline", test_outline);
  return g_test_run ();
}
