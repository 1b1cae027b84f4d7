/* One period of an orbit that varies in space, as numbers and as pictures. */
#include "analysis/cycles/bw-cycles-study.h"
#include "base/bw-number.h"

#include <math.h>

#define LEAST_TIMES 128
#define TIMES_PER_HARMONIC 4
#define PLACES_PER_ELEMENT 16
#define LEAST_PLACES 128
#define PORTRAITS 5     /* across the domain */
#define LOGARITHMIC 300 /* a state's greatest value over its least, past which a linear scale shows only crests */

/* Evenly spaced, with both ends in time and in space. */
typedef struct
{
  gsize n_times, n_places;
  double *t, *x;
  double *values; /* [state][time][place] */
} Samples;

static void
samples_clear (Samples *samples)
{
  g_free (samples->t);
  g_free (samples->x);
  g_free (samples->values);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Samples, samples_clear)

/* As the wave was a @lag earlier. */
static Samples
sample (const BwWave *wave, double length, double lag)
{
  const guint n_times = MAX (LEAST_TIMES, TIMES_PER_HARMONIC * wave->n_harmonics) + 1;
  const guint n_places = MAX (LEAST_PLACES, PLACES_PER_ELEMENT * wave->elements.count) + 1;
  const Samples samples = { .n_times = n_times,
                            .n_places = n_places,
                            .t = g_new (double, n_times),
                            .x = g_new (double, n_places),
                            .values = g_new (double, (gsize) wave->n_states *n_times *n_places) };
  g_autofree double *y = g_new (double, (gsize) wave->n_states * wave->elements.n_nodes);

  for (guint j = 0; j < n_places; j++)
    samples.x[j] = bw_number_spaced (0, length, j, n_places);
  for (guint k = 0; k < n_times; k++)
    {
      samples.t[k] = bw_number_spaced (0, bw_wave_period (wave), k, n_times);
      bw_wave_field (wave, (samples.t[k] - lag) / bw_wave_period (wave), y);
      for (gsize a = 0; a < wave->n_states; a++)
        for (guint j = 0; j < n_places; j++)
          samples.values[(a * n_times + k) * n_places + j] =
              bw_elements_value (&wave->elements, y + a * wave->elements.n_nodes, samples.x[j] / length);
    }
  return samples;
}

static const double *
row_of (const Samples *samples, gsize state, gsize time)
{
  return samples->values + (state * samples->n_times + time) * samples->n_places;
}

static void
write_samples (const BwModel *model, const Samples *samples, BwResult *result)
{
  bw_json_numbers (result->json, "t", samples->t, samples->n_times, 1);
  bw_json_numbers (result->json, "x", samples->x, samples->n_places, 1);
  bw_table_add_column (result->table, "t", "t");
  bw_table_add_column (result->table, "x", "x");
  bw_json_begin_object (result->json, "states");
  for (guint a = 0; a < model->n_listed; a++)
    {
      bw_table_add_column (result->table, model->states[a].name, model->states[a].symbol);
      bw_json_begin_array (result->json, model->states[a].name);
      for (gsize k = 0; k < samples->n_times; k++)
        bw_json_numbers (result->json, NULL, row_of (samples, a, k), samples->n_places, 1);
      bw_json_end (result->json);
    }
  bw_json_end (result->json);
  for (gsize k = 0; k < samples->n_times && result->table != NULL; k++)
    for (gsize j = 0; j < samples->n_places; j++)
      {
        bw_table_add_numbers (result->table, (const double[]){ samples->t[k], samples->x[j] }, 2);
        for (guint a = 0; a < model->n_listed; a++)
          bw_table_add_number (result->table, row_of (samples, a, k)[j]);
      }
}

gboolean
bw_orbit_wants_logarithm (const BwOrbit *orbit, guint state)
{
  return orbit->min[state] > 0 && orbit->max[state] > LOGARITHMIC * orbit->min[state];
}

static void
draw_heatmap (BwFigure *figure, const BwModel *model, const BwOrbit *orbit, const Samples *samples, guint state)
{
  const double length = samples->x[samples->n_places - 1];

  bw_figure_add_heatmap (figure, &(BwHeatmap){ .values = row_of (samples, state, 0),
                                               .columns = (guint) samples->n_times,
                                               .rows = (guint) samples->n_places,
                                               .x1 = orbit->period,
                                               .y1 = length,
                                               .transposed = TRUE,
                                               .smooth = TRUE,
                                               .label = model->states[state].symbol,
                                               .log = bw_orbit_wants_logarithm (orbit, state) });
  bw_figure_set_axis (figure, BW_AXIS_X, &(BwAxis){ .label = "t", .hi = orbit->period });
  bw_figure_set_axis (figure, BW_AXIS_Y, &(BwAxis){ .label = "x", .hi = length });
}

/* The next state against this one, or for one state its own past, at some places. */
static void
draw_portraits (BwFigure *figure, BwSystem *system, const BwOrbit *orbit, const Samples *samples, guint a)
{
  const BwModel *model = bw_system_get_model (system);
  const guint b = (a + 1) % model->n_listed;
  const double lag = a != b ? 0 : bw_system_longest_delay (system);
  g_auto (Samples) other = sample (orbit->wave, bw_system_length (system), lag);

  bw_orbit_set_portrait_axes (figure, model, orbit, a, lag);
  for (int k = 0; k < PORTRAITS; k++)
    {
      const gsize j = k * (samples->n_places - 1) / (PORTRAITS - 1);
      g_autofree char *label = g_strdup_printf ("x = %s", bw_number_rounded (samples->x[j], 3).text);

      bw_layer_add_points (
          bw_figure_add_line (figure, NULL, NULL, 0, BW_STYLE (.label = label, .color = k, .arrows = 2)),
          row_of (samples, a, 0) + j, samples->n_places, row_of (&other, b, 0) + j, samples->n_places,
          samples->n_times);
    }
}

void
bw_orbit_set_portrait_axes (BwFigure *figure, const BwModel *model, const BwOrbit *orbit, guint state, double lag)
{
  const guint a = state;
  const guint b = (a + 1) % model->n_listed;
  g_autofree char *past = g_strdup_printf ("%s(t − %s)", model->states[a].symbol, bw_number_rounded (lag, 4).text);

  bw_figure_set_axis (figure, BW_AXIS_X,
                      &(BwAxis){ .label = model->states[a].symbol, .log = bw_orbit_wants_logarithm (orbit, a) });
  bw_figure_set_axis (
      figure, BW_AXIS_Y,
      &(BwAxis){ .label = a != b ? model->states[b].symbol : past, .log = bw_orbit_wants_logarithm (orbit, b) });
}

BwFigure *
bw_wave_show (BwSystem *system, const BwOrbit *orbit, guint state, gboolean as_portraits, BwResult *result)
{
  g_auto (Samples) samples = sample (orbit->wave, bw_system_length (system), 0);
  BwFigure *figure = bw_figure_new (_ ("Periodic orbit"));

  write_samples (bw_system_get_model (system), &samples, result);
  if (as_portraits)
    draw_portraits (figure, system, orbit, &samples, state);
  else
    draw_heatmap (figure, bw_system_get_model (system), orbit, &samples, state);
  return figure;
}
