/* One state over a rectangle: as frames to play, or at chosen times side by side. */
#include "analysis/time/bw-time-view.h"
#include "base/bw-number.h"

#include <math.h>

#define MOST_TIMES 12

/* Positions along a side, and frames: of still pictures, of a film, and of a draft. A film of many states or of a
 * fine grid has fewer frames, so as to hold no more values than this. */
#define STILL_SIDE 257
#define FILM_SIDE 193
#define DRAFT_SIDE 97
#define LARGEST_SIDE 1025
#define FILM_FRAMES 101
#define DRAFT_FRAMES 51
#define LEAST_FRAMES 11
#define FILM_VALUES 8e6

#define SHOWN_APART 50000 /* microseconds between the pictures of a run that is under way */

/* A range below this share of the values is the run's error, and is not spread over the colours. */
#define FLAT 1e-7

static const BwSettingSpec specs[] = {
  BW_SPEC_STATE,
  { "at", BW_SETTING_NUMBERS, N_ ("Times"),
    N_ ("One time to show, or several for a row of frames, in place of the whole run") },
  BW_SPEC_TIME,
  { "frame", BW_SETTING_NUMBER, N_ ("Frame"),
    N_ ("Of the whole run, show the frame nearest this time, not the last"), 0, 1e100, .only_presents = TRUE },
  BW_SPEC_LOG_COLOURS,
  BW_SPEC_POSITIONS,
  BW_SPEC_TOLERANCE,
  BW_SPEC_GRID,
  { NULL },
};

typedef struct
{
  const BwInput *input;
  const BwSettings *used;
  guint state;
  gint64 next_shown;
} Picture;

static const double *
frame_of (const Picture *self, const BwTrajectory *run, gsize sample)
{
  return run->values + (sample * run->n_states + self->state) * run->n_positions;
}

/* Of the frames from @first on. On a logarithmic scale, of what is positive. */
static BwExtent
find_extent (const Picture *self, const BwTrajectory *run, guint first, gboolean is_log)
{
  BwExtent extent = BW_EXTENT_EMPTY;

  for (guint k = first; k < run->n_samples; k++)
    for (const double *value = frame_of (self, run, k), *end = value + run->n_positions; value < end; value++)
      if (isfinite (*value) && (*value > 0 || !is_log))
        extent = bw_extent_join (extent, (BwExtent){ .lo = *value, .hi = *value });
  return extent;
}

static gboolean
is_flat (BwExtent extent)
{
  return extent.hi - extent.lo <= FLAT * fabs (extent.hi);
}

/* Frames that are seen together share their colours. */
static BwExtent
choose_colours (const Picture *self, const BwTrajectory *run, guint first)
{
  const BwExtent extent = find_extent (self, run, first, bw_settings_get_boolean (self->input->settings, "log"));

  if (!(extent.lo <= extent.hi))
    return (BwExtent){ 0 };
  return is_flat (extent)
             ? (BwExtent){ .lo = extent.hi - fabs (extent.hi) / 2, .hi = extent.hi + fabs (extent.hi) / 2 }
             : extent;
}

static BwFigure *
draw_frame (const Picture *self, const BwTrajectory *run, guint sample, BwExtent colours)
{
  const BwModel *model = self->input->model;
  const double length = run->x[run->side - 1], breadth = run->y[run->side - 1];
  g_autofree char *when = bw_time_view_format_time (model, run->t[sample], 5);
  BwFigure *figure = bw_figure_new (_ ("Picture in the plane"));

  bw_figure_set_subtitle (figure, "t = %s", when);
  bw_figure_set_axis (figure, BW_AXIS_X, &(BwAxis){ .label = "x", .hi = length, .bind = BW_BIND_POSITION });
  bw_figure_set_axis (figure, BW_AXIS_Y, &(BwAxis){ .label = "y", .hi = breadth, .bind = BW_BIND_POSITION });
  bw_figure_set_true_shape (figure);
  bw_figure_add_heatmap (figure, &(BwHeatmap){ .values = frame_of (self, run, sample),
                                               .columns = run->side,
                                               .rows = run->side,
                                               .x1 = length,
                                               .y1 = breadth,
                                               .smooth = TRUE,
                                               .label = model->states[self->state].symbol,
                                               .lo = colours.lo,
                                               .hi = colours.hi,
                                               .log = bw_settings_get_boolean (self->input->settings, "log") });
  return figure;
}

static void
show_so_far (const BwTrajectory *run, gpointer data)
{
  Picture *self = data;
  const guint last = run->n_samples - 1;

  if (g_get_monotonic_time () < self->next_shown)
    return;

  BwResult *partial = bw_result_new (self->used, FALSE, FALSE);

  partial->figure = draw_frame (self, run, last, choose_colours (self, run, last));
  bw_input_publish (self->input, partial);
  self->next_shown = g_get_monotonic_time () + SHOWN_APART;
}

static void
draw (const Picture *self, const BwTrajectory *run, BwResult *result)
{
  const BwExtent colours = choose_colours (self, run, 0);

  if (run->n_samples == 1)
    result->figure = draw_frame (self, run, 0, colours);
  else if (bw_settings_has (self->input->settings, "at"))
    {
      result->figure = bw_figure_new (_ ("Picture in the plane"));
      for (guint k = 0; k < run->n_samples; k++)
        bw_figure_take_tile (result->figure, draw_frame (self, run, k, colours));
    }
  else
    for (guint k = 0; k < run->n_samples; k++)
      bw_result_take_frame (result, run->t[k], draw_frame (self, run, k, colours));
}

static void
describe (const Picture *self, const BwTrajectory *run, BwResult *result)
{
  const guint last = run->n_samples - 1;
  const BwExtent extent = find_extent (self, run, last, FALSE);
  const char *symbol = self->input->model->states[self->state].symbol;
  g_autofree char *when = bw_time_view_format_time (self->input->model, run->t[last], 5);
  const BwNumberText lo = bw_number_rounded (extent.lo, 4), hi = bw_number_rounded (extent.hi, 4);

  if (g_str_equal (lo.text, hi.text))
    bw_result_add_finding (result, _ ("At t = %s, %s is %s all over the rectangle."), when, symbol, hi.text);
  else
    bw_result_add_finding (result, _ ("At t = %s, %s lies between %s and %s over the rectangle."), when, symbol,
                           lo.text, hi.text);
}

/* The frames from @first on. */
static void
write_numbers (const Picture *self, const BwTrajectory *run, guint first, BwResult *result)
{
  const BwState *state = &self->input->model->states[self->state];

  bw_json_numbers (result->json, "t", run->t + first, run->n_samples - first, 1);
  bw_json_numbers (result->json, "x", run->x, run->side, 1);
  bw_json_numbers (result->json, "y", run->y, run->side, 1);
  bw_json_begin_array (result->json, "values");
  for (guint k = first; k < run->n_samples; k++)
    bw_time_view_write_field (result->json, run, frame_of (self, run, k));
  bw_json_end (result->json);
  bw_table_add_column (result->table, "t", NULL);
  bw_table_add_column (result->table, "x", NULL);
  bw_table_add_column (result->table, "y", NULL);
  bw_table_add_column (result->table, state->name, state->symbol);
  for (guint k = first; result->table != NULL && k < run->n_samples; k++)
    for (guint j = 0; j < run->n_positions; j++)
      bw_table_add_numbers (
          result->table,
          (double[]){ run->t[k], run->x[j % run->side], run->y[j / run->side], frame_of (self, run, k)[j] }, 4);
}

static int
compare_times (gconstpointer a, gconstpointer b)
{
  return (*(const double *) a > *(const double *) b) - (*(const double *) a < *(const double *) b);
}

/* The setting "at", ascending; empty where it is unset. */
static GArray *
read_times (const BwInput *input, GError **error)
{
  guint count = 0;
  const double *at = bw_settings_get_numbers (input->settings, "at", &count);
  g_autoptr (GArray) times = g_array_append_vals (g_array_new (FALSE, FALSE, sizeof (double)), at, count);

  g_array_sort (times, compare_times);
  if (count > MOST_TIMES)
    g_set_error (error, BW_ERROR, BW_ERROR_LIMIT, _ ("A row has at most %d frames"), MOST_TIMES);
  else if (count > 0 && g_array_index (times, double, 0) < 0)
    g_set_error_literal (error, BW_ERROR, BW_ERROR_VALUE, _ ("The time of a frame cannot be negative"));
  else
    return g_steal_pointer (&times);
  return NULL;
}

/* Only a window can play, and it watches its runs. */
static gboolean
wants_film (const BwInput *input)
{
  return !bw_settings_has (input->settings, "at") && (input->wants & BW_WANT_FIGURE) != 0
         && (input->partial != NULL || bw_settings_has (input->settings, "frame"));
}

static guint
choose_side (const BwInput *input)
{
  const guint usual = wants_film (input) ? FILM_SIDE : STILL_SIDE;

  if (bw_settings_has (input->settings, "positions"))
    return (guint) bw_settings_get_integer (input->settings, "positions");
  if ((input->wants & BW_WANT_DRAFT) != 0)
    return DRAFT_SIDE;
  return CLAMP ((guint) bw_settings_get_integer (input->settings, "grid") + 1, usual, LARGEST_SIDE);
}

static guint
count_frames (const BwInput *input, guint side)
{
  const double most = FILM_VALUES / ((double) side * side * input->model->n_states);

  if (!wants_film (input))
    return 1;
  return (guint) CLAMP (floor (most / (LEAST_FRAMES - 1)) * (LEAST_FRAMES - 1) + 1, LEAST_FRAMES,
                        (input->wants & BW_WANT_DRAFT) != 0 ? DRAFT_FRAMES : FILM_FRAMES);
}

static BwResult *
run_picture (const BwInput *input, const BwJob *job, GError **error)
{
  g_autoptr (GArray) times = read_times (input, error);
  const guint side = choose_side (input), frames = count_frames (input, side);

  if (times == NULL || !bw_time_view_check_grid (input, error)
      || !bw_time_view_check_size ((double) MAX (times->len, frames) * side * side * input->model->n_states, error))
    return NULL;

  g_autoptr (BwSystem) system = bw_input_new_system (input);
  BwResult *result = bw_input_new_result (input);
  Picture picture = { .input = input,
                      .used = result->settings,
                      .state = bw_settings_get_index (input->settings, "state") };
  const gboolean has_times = times->len > 0;
  BwRunOptions options =
      has_times ? bw_time_view_options (input) : bw_time_view_choose_options (input, result, job);

  if (has_times)
    options.duration = fmax (g_array_index (times, double, times->len - 1), sqrt (BW_VANISHED));
  bw_settings_default_number (result->settings, "time", options.duration);
  for (guint k = 0; k < frames && !has_times; k++)
    g_array_append_vals (
        times, &(double){ frames > 1 ? bw_number_spaced (0, options.duration, k, frames) : options.duration }, 1);

  /* A draft is shown as it goes. After that, its last frame is better than an early one of the full run. */
  options.on_sample = input->partial != NULL && (input->wants & BW_WANT_DRAFT) != 0 ? show_so_far : NULL;
  options.user_data = &picture;
  bw_time_view_add_noise (input, result, &options, job);

  g_autoptr (BwTrajectory) run =
      bw_trajectory_compute_at (system, &options, &g_array_index (times, double, 0), times->len, side, job);

  bw_settings_set_number (result->settings, "positions", side);
  if ((input->wants & BW_WANT_DRAFT) != 0)
    run->end.spatial_tail = 0; /* a draft is known to be coarse */
  bw_time_view_report (result, input->model, &run->end);
  write_numbers (&picture, run, has_times ? 0 : MAX (run->n_samples, 1) - 1, result);
  if (run->n_samples > 0)
    describe (&picture, run, result);
  if (run->n_samples > 0 && (input->wants & BW_WANT_FIGURE) != 0 && !bw_job_is_cancelled (job))
    draw (&picture, run, result);
  return result;
}

static gboolean
applies (const BwModel *model, GError **error)
{
  return bw_require (model->space->is_rectangle, _ ("This view needs a model whose domain is a rectangle"), error);
}

const BwAnalysis bw_analysis_picture = {
  .name = "picture",
  .title = N_ ("Picture in the plane"),
  .help =
      N_ ("One state over the rectangle at the end of the run. Play it to see how that came about, or give some "
          "times for a row of frames."),
  .specs = specs,
  .flags = BW_ANALYSIS_TAKES_RECTANGLES | BW_ANALYSIS_USES_NOISE | BW_ANALYSIS_HAS_DRAFT,
  .applies = applies,
  .run = run_picture,
};
