#include "samples.h"

#include <math.h>

static BwFigure *
sample_branches (void)
{
  BwFigure *figure = bw_figure_new ("Bifurcation diagram");
  bw_figure_set_axis (figure, BW_AXIS_X,
                      &(BwAxis){ .label = "delay τ", .lo = 0, .hi = 15, .bind = BW_BIND_PARAMETER, .name = "tau" });
  bw_figure_set_axis (figure, BW_AXIS_Y, &(BwAxis){ .label = "u_{1}", .log = TRUE });
  BwLayer *stable =
      bw_figure_add_line (figure, NULL, NULL, 0, BW_STYLE (.label = "stable", .color = BW_COLOR_STABLE));
  BwLayer *unstable = bw_figure_add_line (
      figure, NULL, NULL, 0, BW_STYLE (.label = "unstable", .color = BW_COLOR_UNSTABLE, .dash = BW_DASH_DASHED));
  BwLayer *cycle =
      bw_figure_add_line (figure, NULL, NULL, 0, BW_STYLE (.label = "stable cycle", .color = BW_COLOR_CYCLE));
  for (int i = 0; i <= 300; i++)
    {
      bw_layer_add_point (i < 210 ? unstable : stable, i / 20.0, exp (-i / 200.0));
      bw_layer_add_point (cycle, 10.5 * i / 300, exp (-0.0035 * i + 6 * sqrt (sin (G_PI * i / 300))));
    }
  for (int i = 1; i <= 20; i++)
    bw_figure_add_marker (
        figure, i * i / 38.1, exp (-i * i / 381.0),
        BW_STYLE (.label = "Hopf", .text = "H_{0}", .shape = BW_SHAPE_DIAMOND, .color = BW_COLOR_SPECIAL));
  bw_figure_add_notice (figure,
                        "The crossings of u = 0 were not resolved: it has more than 100 unstable roots <&>.");
  return figure;
}

static BwFigure *
sample_arches (void)
{
  BwFigure *figure = bw_figure_new ("S_{n}^{m} curves");
  bw_figure_set_axis (figure, BW_AXIS_X, &(BwAxis){ .label = "τ" });
  bw_figure_set_axis (figure, BW_AXIS_Y, &(BwAxis){ .label = "S_{n}^{m}(τ)" });
  bw_figure_add_rule (figure, BW_AXIS_Y, 0, NULL);
  bw_figure_add_span (figure, BW_AXIS_X, 1, 4, BW_STYLE (.color = BW_COLOR_MUTED, .text = "I_{1}"));
  for (int n = 0; n < 12; n++)
    {
      g_autofree char *label = g_strdup_printf ("S_{%d}^{0}", n);
      BwLayer *line = bw_figure_add_line (figure, NULL, NULL, 0,
                                          BW_STYLE (.label = label, .text = n < 3 ? label : NULL, .color = n));
      for (int i = 0; i <= 100; i++)
        bw_layer_add_point (line, i * (0.12 - 0.008 * n), (12 - n) * sin (G_PI * i / 100) - 3);
    }
  return figure;
}

static BwFigure *
sample_wave (void)
{
  enum
  {
    COLUMNS = 400,
    ROWS = 33
  };
  g_autofree double *values = g_new (double, COLUMNS *ROWS);
  for (int row = 0; row < ROWS; row++)
    for (int column = 0; column < COLUMNS; column++)
      values[row * COLUMNS + column] =
          exp (3 * cos (G_PI * row / (ROWS - 1)) * sin (column / 12.0) * column / COLUMNS);
  BwFigure *figure = bw_figure_new ("Space–time");
  bw_figure_set_axis (
      figure, BW_AXIS_X,
      &(BwAxis){ .label = "t", .bind = BW_BIND_TIME, .second_label = "years", .second_scale = 0.66 });
  bw_figure_set_axis (figure, BW_AXIS_Y, &(BwAxis){ .label = "x" });
  bw_figure_add_heatmap (figure, &(BwHeatmap){ values, COLUMNS, ROWS, 0, 100, 0, G_PI, .smooth = TRUE, .log = TRUE,
                                               .label = "u(x, t)" });
  return figure;
}

BwFigure *
sample_cascade (guint columns)
{
  BwFigure *figure = bw_figure_new ("Orbit diagram");
  bw_figure_set_axis (figure, BW_AXIS_X, &(BwAxis){ .label = "r", .tight = TRUE });
  bw_figure_set_axis (figure, BW_AXIS_Y, &(BwAxis){ .label = "x_{n}" });
  BwLayer *dots = bw_figure_add_dots (figure, NULL, NULL, 0, NULL);
  for (guint column = 0; column < columns; column++)
    {
      double r = 2.9 + 1.1 * column / (columns - 1), x = 0.3;
      for (int i = 0; i < 800; i++)
        {
          x = r * x * (1 - x);
          if (i >= 300)
            bw_layer_add_point (dots, r, x);
        }
    }
  return figure;
}

static BwFigure *
sample_orbits (void)
{
  return sample_cascade (500);
}

static BwFigure *
sample_phase (void)
{
  BwFigure *figure = bw_figure_new ("Phase plane");
  bw_figure_set_axis (figure, BW_AXIS_X, &(BwAxis){ .label = "prey u", .bind = BW_BIND_STATE, .name = "u" });
  bw_figure_set_axis (figure, BW_AXIS_Y, &(BwAxis){ .label = "predators v", .bind = BW_BIND_STATE, .name = "v" });
  BwLayer *field = bw_figure_add_field (figure, NULL);
  for (int i = -8; i <= 8; i++)
    for (int k = -8; k <= 8; k++)
      bw_layer_add_arrow (field, i * 2e5, k * 1e-5, (-k - 0.1 * i) * 2e5, (i - 0.1 * k) * 1e-5);
  BwLayer *spiral = bw_figure_add_line (figure, NULL, NULL, 0, BW_STYLE (.arrows = 4));
  for (int i = 0; i < 2000; i++)
    bw_layer_add_point (spiral, 14e5 * exp (-i / 1000.0) * cos (i / 100.0),
                        7e-5 * exp (-i / 1000.0) * sin (i / 100.0));
  for (int shape = 0; shape < BW_SHAPE_COUNT; shape++)
    bw_figure_add_marker (figure, shape * 4e5 - 14e5, -7e-5,
                          BW_STYLE (.shape = shape, .fill = shape % 4, .color = shape, .size = 1.3));
  return figure;
}

static BwFigure *
sample_series (void)
{
  BwFigure *figure = bw_figure_new ("Time series"), *circle = bw_figure_new (NULL);
  bw_figure_set_subtitle (figure, "period 22.57, amplitude 3.4×10⁻⁵");
  bw_figure_set_axis (figure, BW_AXIS_X, &(BwAxis){ .label = "t", .bind = BW_BIND_TIME });
  BwLayer *line = bw_figure_add_line (figure, NULL, NULL, 0, BW_STYLE (.label = "u"));
  for (int i = 0; i <= 20000; i++)
    bw_layer_add_point (line, i / 100.0, exp (2 * sin (i / 360.0)));
  bw_figure_add_band (figure, (double[]){ 0, 100, 200 }, (double[]){ 1, 2, 1 }, (double[]){ 2, 4, 3 }, 3,
                      BW_STYLE (.color = 2));

  bw_figure_set_equal_aspect (circle, TRUE);
  bw_figure_set_axis (circle, BW_AXIS_X, &(BwAxis){ .label = "Re μ" });
  bw_figure_set_axis (circle, BW_AXIS_Y, &(BwAxis){ .label = "Im μ" });
  bw_figure_add_circle (circle, 0, 0, 1, NULL);
  bw_figure_add_markers (circle, (double[]){ 1, 0.2, 0.2 }, (double[]){ 0, 0.5, -0.5 }, 3, NULL);
  bw_figure_take_companion (figure, circle);
  return figure;
}

static BwFigure *
sample_regimes (void)
{
  enum
  {
    SIDE = 60
  };
  static const BwCategory categories[] = { { "equilibrium", 0 }, { "cycle", 2 }, { "chaos", 1 }, { "absent", 3 } };
  double values[SIDE * SIDE];
  for (int row = 0; row < SIDE; row++)
    for (int column = 0; column < SIDE; column++)
      values[row * SIDE + column] = floor (hypot (row, column) / 25) < 3 ? floor (hypot (row, column) / 25) : NAN;
  BwFigure *figure = bw_figure_new ("Regimes");
  bw_figure_set_axis (figure, BW_AXIS_X, &(BwAxis){ .label = "τ" });
  bw_figure_set_axis (figure, BW_AXIS_Y, &(BwAxis){ .label = "d", .log = TRUE });
  bw_figure_add_heatmap (figure,
                         &(BwHeatmap){ values, SIDE, SIDE, 0, 1, 1e-8, 1e2, .log_y = TRUE, .categories = categories,
                                       .category_count = 4, .nan_label = "diverged", .opacity = 0.5 });
  bw_figure_add_text (figure, 0.2, 1e-6, "stable", NULL);
  return figure;
}

static BwFigure *
sample_modes (void)
{
  BwFigure *figure = bw_figure_new ("Growth of the modes");
  bw_figure_set_axis (figure, BW_AXIS_X, &(BwAxis){ .label = "mode n", .integer = TRUE });
  bw_figure_set_axis (figure, BW_AXIS_Y, &(BwAxis){ .label = "largest real part of the characteristic roots λ" });
  bw_figure_add_stems (figure, (double[]){ 0, 1, 2, 3 }, (double[]){ -0.01, 0.03, 0.01, -0.05 }, 4, NULL);
  bw_figure_add_rule (figure, BW_AXIS_Y, 0, BW_STYLE (.color = BW_COLOR_MUTED, .text = "threshold"));
  bw_layer_add_arrow (bw_figure_add_arrows (figure, NULL), 1.5, 0, -1, 0);
  return figure;
}

BwFigure *
sample_new (guint index)
{
  static BwFigure *(*const makers[SAMPLE_COUNT]) (void) = { sample_branches, sample_arches, sample_wave,
                                                            sample_orbits,   sample_phase,  sample_series,
                                                            sample_regimes,  sample_modes };
  return makers[index]();
}
