#include "analysis/chance/bw-ensemble-study.h"
#include "analysis/time/bw-time-view.h"

#include <gsl/gsl_sort.h>
#include <math.h>

#define SHOWN_PATHS 3
#define MOST_BINS 60
#define MOST_STAIRS 2000

static guint
shown_state (const BwEnsembleStudy *study)
{
  return bw_settings_get_index (study->input->settings, "state");
}

static void
set_state_axis (BwFigure *figure, BwAxisId id, const BwEnsembleStudy *study)
{
  const BwModel *model = study->input->model;
  const char *symbol = model->states[shown_state (study)].symbol;
  g_autofree char *label =
      model->space->has_domain ? g_strdup_printf (_ ("mean of %s over the domain"), symbol) : g_strdup (symbol);

  bw_figure_set_axis (figure, id, &(BwAxis){ .label = label });
}

static void
set_row_axis (BwFigure *figure, const BwEnsembleStudy *study)
{
  if (study->is_sweep)
    bw_time_view_set_parameter_axis (figure, BW_AXIS_X, study->input->model,
                                     bw_settings_get_sweep (study->input->settings, "vary"));
  else
    bw_time_view_set_time_axis (figure, BW_AXIS_X, study->input->model, 0, study->duration);
}

/* @rows are @stride summaries apart. */
static void
draw_bands (BwFigure *figure, const BwEnsembleStudy *study, const BwSummary *rows, gsize stride)
{
  const guint count = study->n_rows;
  g_autofree double *curves = g_new (double, (gsize) BW_N_QUANTILES *count + 1);

  for (gsize q = 0; q < BW_N_QUANTILES; q++)
    for (gsize row = 0; row < count; row++)
      curves[q * count + row] = rows[row * stride].quantiles[q];
  for (gsize q = 0; q < BW_MEDIAN; q++)
    bw_figure_add_band (
        figure, study->places, curves + q * count, curves + (BW_N_QUANTILES - 1 - q) * count, count,
        BW_STYLE (.label = q == 0 ? _ ("95 in 100 runs") : _ ("half the runs"), .opacity = q == 0 ? 0.15 : 0.3));
  bw_figure_add_line (figure, study->places, curves + (gsize) BW_MEDIAN * count, count,
                      BW_STYLE (.label = _ ("median"), .size = 1.2));
}

static void
draw_states (BwFigure *figure, const BwEnsembleStudy *study)
{
  const BwPaths *paths = study->paths;

  for (guint run = 0; paths != NULL && run < MIN (paths->n_runs, SHOWN_PATHS); run++)
    bw_layer_add_points (bw_figure_add_line (figure, NULL, NULL, 0,
                                             BW_STYLE (.label = _ ("single runs"), .color = BW_COLOR_MUTED,
                                                       .dash = BW_DASH_SOLID, .size = 0.4)),
                         paths->t, 1, bw_paths_row (paths, 0, shown_state (study)) + run,
                         (gsize) paths->n_states * paths->capacity, study->n_rows);
  draw_bands (figure, study, bw_ensemble_study_summary (study, 0, shown_state (study)),
              study->input->model->n_listed);
  set_row_axis (figure, study);
  set_state_axis (figure, BW_AXIS_Y, study);
}

static GArray *
sorted_numbers (const double *values, guint count)
{
  GArray *sorted = g_array_new (FALSE, FALSE, sizeof (double));

  for (guint k = 0; k < count; k++)
    if (!isnan (values[k]))
      g_array_append_val (sorted, values[k]);
  gsl_sort ((double *) (gpointer) sorted->data, 1, sorted->len);
  return sorted;
}

/* The outermost thousandths are left out, since a long tail would leave one bar. */
static void
draw_histogram (BwFigure *figure, const GArray *sorted)
{
  const double *values = &g_array_index (sorted, double, 0);
  const double lo = values[sorted->len / 1000], hi = values[sorted->len - 1 - sorted->len / 1000];
  const guint bins = (guint) CLAMP (sqrt (sorted->len), 1, MOST_BINS);
  const double width = (hi - lo) / bins;
  double counts[MOST_BINS] = { 0 };

  if (!(width > 0))
    {
      bw_figure_set_empty_message (figure, _ ("All the runs have the same value at this time."));
      return;
    }

  BwLayer *layers[] = { bw_figure_add_polygon (figure, NULL, NULL, 0, BW_STYLE (.opacity = 0.3)),
                        bw_figure_add_line (figure, NULL, NULL, 0, NULL) };

  for (guint k = 0; k < sorted->len; k++)
    if (values[k] >= lo && values[k] <= hi)
      counts[MIN ((guint) ((values[k] - lo) / width), bins - 1)] += 1 / (width * sorted->len);
  for (gsize layer = 0; layer < G_N_ELEMENTS (layers); layer++)
    for (guint edge = 0; edge <= bins; edge++)
      {
        bw_layer_add_point (layers[layer], lo + edge * width, edge > 0 ? counts[edge - 1] : 0);
        bw_layer_add_point (layers[layer], lo + edge * width, edge < bins ? counts[edge] : 0);
      }
}

static void
draw_distribution (BwFigure *figure, const BwEnsembleStudy *study)
{
  const BwSettings *settings = study->input->settings;
  const double share =
      bw_settings_has (settings, "at") ? fmin (bw_settings_get_number (settings, "at") / study->duration, 1) : 1;
  const guint sample = (guint) lround (share * (study->n_rows - 1));
  const BwSummary *summary = bw_ensemble_study_summary (study, sample, shown_state (study));
  g_autoptr (GArray) sorted =
      sorted_numbers (bw_paths_row (study->paths, sample, shown_state (study)), study->paths->n_runs);

  if (sorted->len > 0)
    draw_histogram (figure, sorted);
  bw_figure_add_rule (figure, BW_AXIS_X, summary->mean,
                      BW_STYLE (.label = _ ("mean"), .color = BW_COLOR_INK, .dash = BW_DASH_DASHED));
  bw_figure_set_subtitle (figure, _ ("%u runs at t = %s"), summary->count,
                          bw_number_rounded (study->places[sample], 5).text);
  set_state_axis (figure, BW_AXIS_X, study);
  bw_figure_set_axis (figure, BW_AXIS_Y, &(BwAxis){ .label = _ ("probability density"), .zero = TRUE });
}

/* The share that has met the condition, with two of its standard errors on each side. */
static void
draw_wait (BwFigure *figure, const BwEnsembleStudy *study)
{
  const guint n_runs = study->paths->n_runs;
  g_autoptr (GArray) times = sorted_numbers (study->paths->passages, n_runs);
  const guint stride = 1 + times->len / MOST_STAIRS, count = 2 * (times->len / stride + 1);
  g_autofree double *t = g_new (double, count), *share = g_new (double, count), *lo = g_new (double, count),
                    *hi = g_new (double, count);

  for (guint k = 0; k < count; k++)
    {
      const guint met = k / 2 * stride, next = (k + 1) / 2 * stride;

      t[k] = next == 0 ? 0 : next <= times->len ? g_array_index (times, double, next - 1) : study->duration;
      share[k] = (double) met / MAX (n_runs, 1);
      lo[k] = fmax (share[k] - 2 * sqrt (share[k] * (1 - share[k]) / n_runs), 0);
      hi[k] = fmin (2 * share[k] - lo[k], 1);
    }
  bw_figure_add_band (figure, t, lo, hi, count, BW_STYLE (.label = _ ("sampling error")));
  bw_figure_add_line (figure, t, share, count, NULL);
  if (times->len == n_runs)
    bw_figure_add_rule (figure, BW_AXIS_X, study->outcomes[0].wait.mean,
                        BW_STYLE (.label = _ ("mean"), .color = BW_COLOR_INK, .dash = BW_DASH_DASHED));
  set_row_axis (figure, study);
  bw_figure_set_axis (figure, BW_AXIS_Y,
                      &(BwAxis){ .label = _ ("share of runs whose wait is over"), .lo = 0, .hi = 1.02 });
}

/* Where some runs were still waiting at the end, the mean is known only to be greater. */
static void
draw_waits (BwFigure *figure, const BwEnsembleStudy *study)
{
  const guint count = study->n_rows;
  g_autofree double *means = g_new (double, count + 1), *lo = g_new (double, count + 1),
                    *hi = g_new (double, count + 1);
  BwExtent extent = BW_EXTENT_EMPTY;

  for (guint row = 0; row < count; row++)
    {
      const BwOutcome *outcome = &study->outcomes[row];
      const guint finished = outcome->n_runs - outcome->n_failed,
                  waiting = finished - MIN (outcome->wait.count, finished);
      const double least =
          ((outcome->wait.count > 0 ? outcome->wait.count * outcome->wait.mean : 0) + waiting * study->duration)
          / (outcome->wait.count + waiting);

      means[row] = waiting == 0 ? outcome->wait.mean : NAN;
      lo[row] = means[row] - 2 * outcome->wait.error;
      hi[row] = means[row] + 2 * outcome->wait.error;
      extent = (BwExtent){ .lo = fmin (extent.lo, least), .hi = fmax (extent.hi, least) };
      if (waiting > 0)
        bw_figure_add_marker (
            figure, study->places[row], least,
            BW_STYLE (.label = _ ("at least this"), .shape = BW_SHAPE_TRIANGLE, .fill = BW_FILL_HOLLOW));
    }
  bw_figure_add_band (figure, study->places, lo, hi, count, BW_STYLE (.label = _ ("sampling error")));
  bw_figure_add_line (figure, study->places, means, count, NULL);
  bw_figure_add_markers (figure, study->places, means, count, BW_STYLE (.label = _ ("mean"), .size = 0.7));
  set_row_axis (figure, study);
  bw_figure_set_axis (figure, BW_AXIS_Y,
                      &(BwAxis){ .label = _ ("waiting time"), .log = extent.lo > 0 && extent.hi > 20 * extent.lo });
}

BwFigure *
bw_ensemble_figure (const BwEnsembleStudy *study)
{
  const BwEnsembleView view = bw_settings_get_index (study->input->settings, "view");
  BwFigure *figure = bw_figure_new (_ ("Ensemble of runs"));

  bw_figure_set_subtitle (figure, _ ("%u runs"), study->outcomes[0].n_runs);
  if (view == BW_ENSEMBLE_WAIT && study->until == NULL)
    bw_figure_set_empty_message (figure, _ ("Give a condition to wait for, such as u > 5."));
  else if (study->until != NULL && (view == BW_ENSEMBLE_WAIT || study->is_sweep))
    {
      (study->is_sweep ? draw_waits : draw_wait) (figure, study);
      bw_figure_set_subtitle (figure, _ ("%u runs, until %s"), study->outcomes[0].n_runs, study->until);
    }
  else if (view == BW_ENSEMBLE_DISTRIBUTION && !study->is_sweep)
    draw_distribution (figure, study);
  else
    {
      draw_states (figure, study);
      if (study->is_sweep)
        bw_figure_set_subtitle (figure, _ ("%u runs at t = %s"), study->outcomes[0].n_runs,
                                bw_number_rounded (study->duration, 5).text);
    }
  return figure;
}
