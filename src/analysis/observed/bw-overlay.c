#include "analysis/observed/bw-overlay.h"

#include "base/bw-number.h"
#include "numerics/observed/bw-rhythm.h"

#include <glib/gi18n-lib.h>
#include <math.h>

#define MAX_MARKERS 500

/* How many of the model's real units make one of the data's. Only years are known for what they are. */
static double
real_units (const BwObserved *observed, const BwModel *model)
{
  static const struct
  {
    const char *stem;
    double in_a_year;
  } units[] = { { "month", 12 }, { "week", 365.25 / 7 }, { "day", 365.25 }, { "hour", 365.25 * 24 } };
  for (guint i = 0; observed->in_years && model->time_unit && i < G_N_ELEMENTS (units); i++)
    if (g_str_has_prefix (model->time_unit, units[i].stem))
      return units[i].in_a_year;
  return 1;
}

double
bw_overlay_time_factor (const BwObserved *observed, const BwModel *model, const char **notice)
{
  *notice = model->timescale > 0 || !observed->in_years
                ? NULL
                : _ ("The model has no timescale, so one unit of its time is taken as a year.");
  return model->timescale > 0 ? real_units (observed, model) / model->timescale : 1;
}

static double
time_factor (BwFigure *figure, const BwObserved *observed, const BwModel *model)
{
  const char *notice;
  const double factor = bw_overlay_time_factor (observed, model, &notice);

  if (notice != NULL)
    bw_figure_add_notice (figure, "%s", notice);
  return factor;
}

void
bw_overlay_series (BwFigure *figure, const BwObserved *observed, const BwModel *model, double from, double to)
{
  if (!figure || !observed)
    return;
  const BwObservedColumn *column = &observed->columns[observed->column];
  double factor = model ? time_factor (figure, observed, model) : 1, shift = model ? observed->shift : 0,
         scale = model ? observed->scale : 1;
  g_autofree char *label =
      scale == 1 ? g_strdup_printf (_ ("%s (observed)"), column->name)
                 : g_strdup_printf (_ ("%s (observed) × %s"), column->name, bw_number_rounded (scale, 4).text);
  gboolean few = observed->n_rows <= MAX_MARKERS;
  BwLayer *line = bw_figure_add_line (
      figure, NULL, NULL, 0,
      BW_STYLE (.label = few ? NULL : label, .color = BW_COLOR_DATA, .size = 0.5, .dash = BW_DASH_SOLID));
  BwLayer *points = (few ? bw_figure_add_markers : bw_figure_add_dots) (
      figure, NULL, NULL, 0, BW_STYLE (.label = label, .color = BW_COLOR_DATA, .size = few ? 0.45 : 1));
  guint inside = 0;
  for (guint i = 0; i < observed->n_rows; i++)
    {
      double t = (observed->t[i] + shift) * factor;
      if (t < from || t > to)
        continue;
      inside++;
      bw_layer_add_point (line, t, scale * column->values[i]);
      bw_layer_add_point (points, t, scale * column->values[i]);
    }
  if (inside < observed->n_rows)
    bw_figure_add_notice (figure,
                          _ ("Observations outside the run: %u of %u. Lengthen the run, or change the shift."),
                          observed->n_rows - inside, observed->n_rows);
}

void
bw_overlay_spectrum (BwFigure *figure, const BwObserved *observed, const BwModel *model, double height,
                     const BwJob *job)
{
  if (!figure || !observed)
    return;
  const BwObservedColumn *column = &observed->columns[observed->column];
  g_autoptr (BwRhythm) rhythm = bw_rhythm_measure (observed->t, column->values, observed->n_rows, FALSE, job);
  if (rhythm->n_frequencies == 0)
    {
      bw_figure_add_notice (figure, "%s", _ ("The observed series is too short or too flat to have a spectrum."));
      return;
    }
  double factor = time_factor (figure, observed, model), highest = 0;
  for (guint k = 0; k < rhythm->n_frequencies; k++)
    highest = fmax (highest, rhythm->power[k]);
  g_autofree char *label = g_strdup_printf (_ ("%s (observed)"), column->name);
  BwLayer *line =
      bw_figure_add_line (figure, NULL, NULL, 0, BW_STYLE (.label = label, .color = BW_COLOR_DATA, .size = 0.7));
  for (guint k = 0; k < rhythm->n_frequencies; k++)
    bw_layer_add_point (line, rhythm->frequencies[k] / factor, rhythm->power[k] / highest * height);
}
