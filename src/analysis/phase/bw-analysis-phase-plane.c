/* Trajectories in the plane of two states, or of one state and its own past. */
#include "analysis/phase/bw-bundle.h"

#include "analysis/phase/bw-nullcline.h"
#include "analysis/phase/bw-switching.h"
#include "base/bw-number.h"
#include "kernel/bw-calendar.h"

#include <math.h>

#define SAME_POINT 1e-6   /* of the plot's width: far below a pixel, and above a slow transient */
#define BEFORE_EVENT 1e-7 /* of a season */
#define SEASONS_SHOWN 2000
#define FEW_EQUILIBRIA 9
#define FIELD_SIDE 19
#define MOST_OUTLINED 40 /* trajectories that are drawn from the steps themselves */
#define NULLCLINE_CELLS 120
#define MAX_MARKED_POINTS 64

static const BwSettingSpec specs[] = {
  { "x-state", BW_SETTING_STATE, N_ ("Horizontal state"), N_ ("The state on the horizontal axis") },
  { "y-state", BW_SETTING_STATE, N_ ("Vertical state"),
    N_ ("The state on the vertical axis; the same state shows it against its own past") },
  { "lag", BW_SETTING_NUMBER, N_ ("Lag"),
    N_ ("How far back a state’s own past is taken (default: the longest delay)"), 0, 1e100 },
  { "x-range", BW_SETTING_RANGE, N_ ("Horizontal range"), N_ ("The horizontal range to cover") },
  { "y-range", BW_SETTING_RANGE, N_ ("Vertical range"), N_ ("The vertical range to cover") },
  { "starts", BW_SETTING_NUMBERS, N_ ("More starts"), N_ ("Further starting points, as pairs of numbers") },
  { "count", BW_SETTING_INTEGER, N_ ("Background solutions"),
    N_ ("The number of faint solutions from starts spread over the plane"), 0, BW_MAX_STARTS },
  { "nullclines", BW_SETTING_BOOLEAN, N_ ("Nullclines"), N_ ("Draw the nullclines of a model with two states"),
    .fallback = "true" },
  { "field", BW_SETTING_BOOLEAN, N_ ("Direction field"),
    N_ ("Draw the direction field of two equations without delay"), .fallback = "true" },
  BW_SPEC_STROBE,
  BW_SPEC_TIME,
  BW_SPEC_TOLERANCE,
  { "samples", BW_SETTING_INTEGER, N_ ("Samples"), N_ ("Points on each trajectory"), 2, 1000000 },
  { NULL },
};

typedef enum
{
  ROLE_MAIN,
  ROLE_CHOSEN,
  ROLE_BACKGROUND,
} Role;

typedef struct
{
  BwResult *result;
  BwSystem *system;
  const BwModel *model;
  guint states[2];
  double lag; /* by which the horizontal axis is behind */
  BwInterval box[2];
  double season; /* between the points that are shown; 0 to show whole trajectories */
} Plane;

/* Runs whose samples give the two coordinates. Without a lag they are the same runs. */
typedef struct
{
  GPtrArray *runs[2];
} Paths;

static void
paths_clear (Paths *paths)
{
  g_clear_pointer (&paths->runs[0], g_ptr_array_unref);
  g_clear_pointer (&paths->runs[1], g_ptr_array_unref);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Paths, paths_clear)

static gboolean
has_plane_field (const BwModel *model)
{
  return model->n_states == 2 && model->n_listed == 2 && bw_dynamics_is_continuous (model->dynamics)
         && model->n_delays == 0 && !model->uses_time;
}

static Paths
compute_paths (const Plane *plane, const GPtrArray *starts, double share, const BwJob *job)
{
  const BwSettings *settings = plane->result->settings;
  double duration = plane->lag + share * (bw_settings_get_number (settings, "time") - plane->lag);
  BwBundleOptions options = { plane->system,
                              { duration, bw_settings_get_number (settings, "tolerance") },
                              plane->lag,
                              (guint) fmax (2, share * bw_settings_get_integer (settings, "samples")) };
  if (plane->season > 0)
    {
      /* Just before any event at the turn of the season, as in the orbit diagram. */
      options.n_samples = (guint) CLAMP (floor ((duration - plane->lag) / plane->season), 2, options.n_samples);
      options.from += (1 - BEFORE_EVENT) * plane->season;
      options.options.duration = options.from + (options.n_samples - 1) * plane->season;
    }
  options.options.with_extremes = options.options.with_outline =
      plane->lag == 0 && plane->season == 0 && starts->len <= MOST_OUTLINED;

  Paths paths = { { NULL, bw_bundle_compute (&options, starts, job) } };

  options.from -= plane->lag;
  options.options.duration -= plane->lag;
  paths.runs[0] = plane->lag > 0 ? bw_bundle_compute (&options, starts, job) : g_ptr_array_ref (paths.runs[1]);
  return paths;
}

/* Pairs x, y: at the samples, or as they are to be @drawn. */
static double *
path_points (const Plane *plane, const Paths *paths, guint index, gboolean drawn, guint *count)
{
  const BwTrajectory *across = paths->runs[0]->pdata[index], *up = paths->runs[1]->pdata[index];
  const BwTrajectory *runs[] = { drawn ? bw_trajectory_for_drawing (across) : across,
                                 drawn ? bw_trajectory_for_drawing (up) : up };
  double *points;

  *count = MIN (runs[0]->n_samples, runs[1]->n_samples);
  points = g_new0 (double, 2 * ((gsize) *count + 1));
  for (guint i = 0; i < *count; i++)
    for (guint axis = 0; axis < 2; axis++)
      points[2 * i + axis] = bw_run_value (runs[axis], i, plane->states[axis]);
  return points;
}

static gboolean
is_within_reach (const BwInterval hull[2], const double point[2], double reach)
{
  for (guint axis = 0; axis < 2; axis++)
    {
      double width = hull[axis].hi - hull[axis].lo;

      if (width > 0
          && !bw_interval_contains ((BwInterval){ hull[axis].lo - reach * width, hull[axis].hi + reach * width },
                                    point[axis]))
        return FALSE;
    }
  return TRUE;
}

/* The main trajectory, and the equilibria that are not so far from it that it would shrink to a dot. */
static void
choose_box (Plane *plane, const Paths *own, const BwEquilibria *equilibria)
{
  gboolean escapes = ((const BwTrajectory *) own->runs[1]->pdata[0])->end.status != BW_STATUS_OK;
  double reach = equilibria->points->len > FEW_EQUILIBRIA ? 0.5 : has_plane_field (plane->model) ? 10 : 1;
  BwInterval hull[] = { BW_INTERVAL_EMPTY, BW_INTERVAL_EMPTY }, ranges[2];
  guint count;
  g_autofree double *points = path_points (plane, own, 0, TRUE, &count);

  for (guint axis = 0; axis < 2; axis++)
    bw_system_state_range (plane->system, plane->states[axis], &ranges[axis].lo, &ranges[axis].hi);
  for (guint i = 0; i < count && (i == 0 || !escapes || is_within_reach (ranges, &points[2 * i], 0)); i++)
    for (guint axis = 0; axis < 2; axis++)
      bw_interval_add (&hull[axis], points[2 * i + axis]);
  memcpy (plane->box, hull, sizeof hull);
  for (guint i = 0; i < equilibria->points->len; i++)
    {
      const BwEquilibrium *equilibrium = equilibria->points->pdata[i];
      const double *state = equilibrium->state;
      const double point[] = { state[plane->states[0]], state[plane->states[1]] };

      for (guint axis = 0; axis < 2 && !equilibrium->negative && is_within_reach (hull, point, reach); axis++)
        bw_interval_add (&plane->box[axis], point[axis]);
    }
  for (guint axis = 0; axis < 2; axis++)
    {
      const char *key = axis == 0 ? "x-range" : "y-range";

      plane->box[axis] = bw_interval_widen (plane->box[axis], 0.06, (BwInterval){ -INFINITY, INFINITY });
      if (!bw_settings_get_range (plane->result->settings, key, &plane->box[axis].lo, &plane->box[axis].hi))
        bw_settings_set_range (plane->result->settings, key, plane->box[axis].lo, plane->box[axis].hi);
    }
}

static void
add_start (const Plane *plane, GPtrArray *starts, const double point[2])
{
  double *start = bw_phase_initial (plane->system);

  start[plane->states[0]] = point[0];
  start[plane->states[1]] = point[1];
  g_ptr_array_add (starts, start);
}

/* Spread by the additive sequence of the plastic number, which is even for any count. */
static void
add_background_starts (const Plane *plane, GPtrArray *starts)
{
  const double steps[] = { 0.7548776662466927, 0.5698402909980532 };

  for (int i = 1; i <= bw_settings_get_integer (plane->result->settings, "count"); i++)
    {
      double point[2];

      for (guint axis = 0; axis < 2; axis++)
        {
          BwInterval bounds = bw_phase_bounds (plane->system, plane->states[axis]), box = plane->box[axis];

          if (bounds.lo < box.hi && bounds.hi > box.lo)
            box = (BwInterval){ fmax (box.lo, bounds.lo), fmin (box.hi, bounds.hi) };
          point[axis] = box.lo + (box.hi - box.lo) * fmod (0.5 + i * steps[axis], 1);
        }
      add_start (plane, starts, point);
    }
}

static gboolean
is_dotted (const Plane *plane)
{
  return plane->season > 0 || !bw_dynamics_is_continuous (plane->model->dynamics);
}

/* How many of the last points make up a cycle, or 0 where they do not repeat soon. */
static guint
short_period (const Plane *plane, const double *points, guint count)
{
  const double *last = &points[2 * (count - 1)];

  for (guint period = 1; period <= MAX_MARKED_POINTS && period < count; period++)
    if (fabs (last[0] - points[2 * (count - 1 - period)]) < SAME_POINT * (plane->box[0].hi - plane->box[0].lo)
        && fabs (last[1] - points[2 * (count - 1 - period) + 1])
               < SAME_POINT * (plane->box[1].hi - plane->box[1].lo))
      return period;
  return 0;
}

static void
draw_part (const Plane *plane, const double *points, guint count, const BwStyle *style, gboolean marked)
{
  BwFigure *figure = plane->result->figure;
  BwLayer *layer = !is_dotted (plane) ? bw_figure_add_line (figure, NULL, NULL, 0, style)
                   : marked           ? bw_figure_add_markers (figure, NULL, NULL, 0, style)
                                      : bw_figure_add_dots (figure, NULL, NULL, 0, style);

  bw_layer_add_points (layer, points, 2, points + 1, 2, count);
}

static void
draw_path (const Plane *plane, const double *points, guint count, guint late, Role role)
{
  gboolean map = is_dotted (plane);
  guint period = map && late < count ? short_period (plane, points, count) : 0;
  BwStyle style = { .label = role == ROLE_MAIN ? _ ("trajectory") : NULL,
                    .color = role == ROLE_MAIN     ? 0
                             : role == ROLE_CHOSEN ? BW_COLOR_CURRENT
                                                   : BW_COLOR_MUTED,
                    .dash = BW_DASH_SOLID,
                    .size = map                       ? 1.2
                            : role == ROLE_BACKGROUND ? 0.5
                                                      : 0.7,
                    .arrows = map                       ? 0
                              : role == ROLE_BACKGROUND ? 1
                                                        : 3 };

  if (count == 0)
    return;
  draw_part (plane, points, map ? late : MIN (late + 1, count), &style, FALSE);
  late = period > 0 ? count - period : late;
  if (late < count)
    draw_part (plane, points + 2 * late, count - late,
               BW_STYLE (.label = _ ("last quarter"), .color = BW_COLOR_CYCLE, .dash = BW_DASH_SOLID,
                         .size = period > 0 ? 0.8
                                 : map      ? 1.2
                                            : 1),
               period > 0);
  if (role != ROLE_BACKGROUND)
    bw_figure_add_marker (plane->result->figure, points[0], points[1],
                          BW_STYLE (.label = _ ("start"), .color = BW_COLOR_CURRENT, .shape = BW_SHAPE_PLUS));
}

static void
write_points (BwResult *result, const char *name, const double *t, const double *points, guint count)
{
  bw_json_numbers (result->json, "x", points, count, 2);
  bw_json_numbers (result->json, "y", points + 1, count, 2);
  for (guint i = 0; i < count && result->table != NULL; i++)
    {
      bw_table_add_text (result->table, name);
      bw_table_add_numbers (result->table, (double[]){ t != NULL ? t[i] : NAN, points[2 * i], points[2 * i + 1] },
                            3);
    }
}

/* The first of its @count points in the last quarter of a run; @count for one that stopped early. */
static guint
find_last_quarter (const BwTrajectory *run, guint count)
{
  guint first = count;

  while (run->end.status == BW_STATUS_OK && first > 0
         && run->t[first - 1] >= 0.25 * run->t[0] + 0.75 * run->t[count - 1])
    first--;
  return first;
}

static void
add_paths (const Plane *plane, const Paths *paths, Role role)
{
  static const char *const roles[] = { "main", "chosen", "background" };
  BwResult *result = plane->result;

  for (guint i = 0; i < MIN (paths->runs[0]->len, paths->runs[1]->len); i++)
    {
      const BwTrajectory *run = paths->runs[1]->pdata[i];
      g_autofree char *name = g_strdup_printf ("%s %u", roles[role], i + 1);
      guint count;
      g_autofree double *points = path_points (plane, paths, i, TRUE, &count);

      draw_path (plane, points, count,
                 role == ROLE_MAIN ? find_last_quarter (bw_trajectory_for_drawing (run), count) : count, role);
      g_free (points);
      points = path_points (plane, paths, i, FALSE, &count);
      bw_json_begin_object (result->json, NULL);
      bw_json_string (result->json, "role", roles[role]);
      bw_json_string (result->json, "status", bw_status_name (run->end.status));
      bw_json_numbers (result->json, "t", run->t, count, 1);
      write_points (result, name, run->t, points, count);
      bw_json_end (result->json);
    }
}

static void
draw_field (const Plane *plane)
{
  BwLayer *field = bw_figure_add_field (plane->result->figure, BW_STYLE (.color = BW_COLOR_MUTED));

  for (guint i = 0; i < FIELD_SIDE * FIELD_SIDE; i++)
    {
      double state[2], rates[2];

      for (guint axis = 0; axis < 2; axis++)
        state[plane->states[axis]] =
            bw_number_spaced (plane->box[axis].lo, plane->box[axis].hi,
                              2 * (axis == 0 ? i % FIELD_SIDE : i / FIELD_SIDE) + 1, 2 * FIELD_SIDE + 1);
      bw_phase_rate (plane->system, state, rates);
      if (isfinite (rates[0] + rates[1]) && (rates[0] != 0 || rates[1] != 0))
        bw_layer_add_arrow (field, state[plane->states[0]], state[plane->states[1]], rates[plane->states[0]],
                            rates[plane->states[1]]);
    }
}

typedef struct
{
  BwSystem *system;
  guint rate;
} Change;

static double
change_at (const double *state, gpointer data)
{
  const Change *change = data;
  double rates[2];

  bw_phase_rate (change->system, state, rates);
  return rates[change->rate] - bw_system_get_model (change->system)->dynamics->still_root * state[change->rate];
}

static void
add_nullcline (const Plane *plane, guint rate, const BwJob *job)
{
  const BwState *state = &plane->model->states[rate];
  g_autoptr (GArray) array = bw_nullcline_trace (change_at, &(Change){ .system = plane->system, .rate = rate },
                                                 plane->states, plane->box, NULLCLINE_CELLS, job);
  g_autofree char *label = !bw_dynamics_is_continuous (plane->model->dynamics)
                               ? g_strdup_printf (_ ("%s unchanged"), state->symbol)
                           : plane->model->n_delays > 0 || plane->model->n_states > 2
                               ? g_strdup_printf (_ ("%s′ = 0 without delay"), state->symbol)
                               : g_strdup_printf ("%s′ = 0", state->symbol);
  g_autofree char *name = g_strconcat ("nullcline ", state->name, NULL);
  const double *points = (const double *) array->data;

  if (array->len == 0)
    return;
  bw_layer_add_points (bw_figure_add_line (plane->result->figure, NULL, NULL, 0,
                                           BW_STYLE (.label = label, .color = 3 + (int) rate,
                                                     .dash = rate == 0 ? BW_DASH_DASHED : BW_DASH_DASH_DOT)),
                       points, 2, points + 1, 2, array->len / 2);
  bw_json_begin_object (plane->result->json, NULL);
  bw_json_string (plane->result->json, "state", state->name);
  write_points (plane->result, name, NULL, points, array->len / 2);
  bw_json_end (plane->result->json);
}

static void
set_axes (const Plane *plane)
{
  BwResult *result = plane->result;
  const BwState *x = &plane->model->states[plane->states[0]], *y = &plane->model->states[plane->states[1]];
  g_autofree char *past_label = g_strdup_printf ("%s(t − %s)", x->symbol, bw_number_rounded (plane->lag, 4).text);
  g_autofree char *past_name = g_strconcat (x->name, "_lagged", NULL);

  for (guint axis = 0; axis < 2; axis++)
    bw_figure_set_state_axis (result->figure, axis, plane->model, plane->states[axis], plane->box[axis]);
  if (x == y)
    bw_figure_set_axis (result->figure, BW_AXIS_X,
                        &(BwAxis){ .label = past_label,
                                   .lo = plane->box[0].lo,
                                   .hi = plane->box[0].hi,
                                   .bind = BW_BIND_STATE,
                                   .name = x->name });
  bw_table_add_column (result->table, "curve", _ ("Curve"));
  bw_table_add_column (result->table, "t", NULL);
  bw_table_add_column (result->table, x == y ? past_name : x->name, x == y ? past_label : x->symbol);
  bw_table_add_column (result->table, y->name, y->symbol);
}

static void
draw_background (const Plane *plane, const BwEquilibria *equilibria, const BwJob *job)
{
  BwResult *result = plane->result;
  gboolean whole = plane->model->n_listed == 2 && plane->states[0] != plane->states[1] && !plane->model->uses_time;

  result->figure = bw_figure_new (_ ("Phase plane"));
  set_axes (plane);
  if (plane->season > 0)
    bw_figure_set_subtitle (result->figure, "%s", _ ("once a season"));
  else if (plane->model->space->has_domain)
    bw_figure_set_subtitle (result->figure, "%s", _ ("constant in space"));
  if (whole && has_plane_field (plane->model) && bw_settings_get_boolean (result->settings, "field"))
    draw_field (plane);
  bw_json_begin_array (result->json, "nullclines");
  for (guint rate = 0; rate < 2 && whole && bw_settings_get_boolean (result->settings, "nullclines"); rate++)
    add_nullcline (plane, rate, job);
  bw_json_end (result->json);
  if (plane->model->n_listed == 2 && plane->states[0] != plane->states[1])
    bw_switching_add_to_plane (result, plane->system, plane->states, plane->box, job);
  for (guint i = 0; i < equilibria->points->len; i++)
    {
      const BwEquilibrium *equilibrium = equilibria->points->pdata[i];
      const double point[] = { equilibrium->state[plane->states[0]], equilibrium->state[plane->states[1]] };
      BwStyle style = bw_phase_marker_style (equilibrium, TRUE);

      if (is_within_reach (plane->box, point, 0))
        bw_figure_add_marker (result->figure, point[0], point[1], &style);
    }
}

static void
add_further_paths (const Plane *plane, const double *chosen, guint n_chosen, const BwJob *job)
{
  g_autoptr (GPtrArray) spread = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (GPtrArray) starts = g_ptr_array_new_with_free_func (g_free);
  g_auto (Paths) background = { 0 };
  g_auto (Paths) paths = { 0 };

  add_background_starts (plane, spread);
  background = compute_paths (plane, spread, 0.1, job);
  add_paths (plane, &background, ROLE_BACKGROUND);
  for (guint i = 0; i < n_chosen; i++)
    add_start (plane, starts, &chosen[2 * i]);
  paths = compute_paths (plane, starts, 1, job);
  add_paths (plane, &paths, ROLE_CHOSEN);
  bw_bundle_report (plane->result, plane->model, paths.runs[1], 0);
}

static gboolean
check_input (const BwInput *input, double lag, guint n_chosen, GError **error)
{
  if (bw_settings_has (input->settings, "time") && lag >= bw_settings_get_number (input->settings, "time"))
    {
      g_set_error_literal (error, BW_ERROR, BW_ERROR_VALUE, _ ("The run must be longer than the lag"));
      return FALSE;
    }
  return bw_bundle_check_size (input->model, 2 + n_chosen + bw_settings_get_integer (input->settings, "count") / 10,
                               bw_settings_get_integer (input->settings, "samples"), error);
}

static BwResult *
run (const BwInput *input, const BwJob *job, GError **error)
{
  g_autoptr (BwSystem) system = bw_input_new_system (input);
  g_autoptr (GPtrArray) own = g_ptr_array_new ();
  g_autoptr (BwEquilibria) equilibria = NULL;
  g_autofree char *stop = NULL;
  g_auto (Paths) paths = { 0 };
  Plane plane = { NULL,
                  system,
                  input->model,
                  { bw_settings_get_index (input->settings, "x-state"),
                    bw_settings_get_index (input->settings, "y-state") } };
  const double *chosen;
  guint n_chosen;

  plane.lag = plane.states[0] == plane.states[1] ? bw_settings_get_number (input->settings, "lag") : 0;
  if (!bw_phase_get_starts (input, 2, &chosen, &n_chosen, error)
      || !check_input (input, plane.lag, n_chosen, error))
    return NULL;
  if (bw_settings_get_boolean (input->settings, "strobe")
      && !bw_time_view_require_season (system, &plane.season, error))
    return NULL;
  plane.result = bw_input_new_result (input);
  if (!bw_settings_has (input->settings, "time") && plane.season > 0)
    bw_settings_set_number (plane.result->settings, "time", plane.lag + SEASONS_SHOWN * plane.season);
  else if (!bw_settings_has (input->settings, "time"))
    bw_settings_set_number (plane.result->settings, "time",
                            plane.lag
                                + bw_run_get_habits (input->model)->portrait_length
                                      * bw_run_choose_duration (system, &(BwRunOptions){ .uniform = TRUE },
                                                                bw_time_view_duration (system), job));
  equilibria = bw_phase_find_equilibria (plane.result, system, job);
  g_ptr_array_add (own, NULL);
  paths = compute_paths (&plane, own, 1, job);
  if (bw_job_is_cancelled (job))
    return plane.result;
  stop = bw_run_end_describe (&((const BwTrajectory *) paths.runs[1]->pdata[0])->end, input->model);
  bw_time_view_report_doubts (plane.result, &((const BwTrajectory *) paths.runs[1]->pdata[0])->end);
  bw_result_stop (plane.result, ((const BwTrajectory *) paths.runs[1]->pdata[0])->end.status, stop);
  choose_box (&plane, &paths, equilibria);
  draw_background (&plane, equilibria, job);
  bw_json_begin_array (plane.result->json, "trajectories");
  add_further_paths (&plane, chosen, n_chosen, job);
  add_paths (&plane, &paths, ROLE_MAIN);
  bw_json_end (plane.result->json);
  return plane.result;
}

static double
default_lag (BwSystem *system)
{
  const BwModel *model = bw_system_get_model (system);

  if (model->n_delays > 0)
    return bw_system_longest_delay (system);
  if (model->kernels->len > 0)
    return bw_system_time (system, g_array_index (model->kernels, BwSpan, 0).from);
  return bw_calendar_season (system) > 0 ? bw_calendar_season (system) : 1;
}

static void
defaults (BwSettings *settings, BwSystem *system)
{
  const BwModel *model = bw_system_get_model (system);

  bw_settings_default_index (settings, "x-state",
                             model->n_listed > 1 && bw_settings_has (settings, "y-state")
                                 && bw_settings_get_index (settings, "y-state") == 0);
  bw_settings_default_index (settings, "y-state",
                             model->n_listed > 1 && bw_settings_get_index (settings, "x-state") == 0);
  if (bw_settings_get_index (settings, "x-state") == bw_settings_get_index (settings, "y-state"))
    bw_settings_default_number (settings, "lag", default_lag (system));
  bw_settings_default_number (settings, "samples", MIN (20000, 2000000 / model->n_states) + 1);
  bw_settings_default_number (settings, "count", has_plane_field (model) ? 10 : 0);
}

static gboolean
applies (const BwModel *model, GError **error)
{
  return bw_require (model->n_states > 1 || model->n_delays > 0
                         || (bw_model_is_seasonal (model) && bw_dynamics_is_continuous (model->dynamics)),
                     _ ("A phase plane needs two states, or one with a delay"), error)
         && bw_phase_require_uniform (model, error);
}

const BwAnalysis bw_analysis_phase_plane = {
  .name = "phase-plane",
  .title = N_ ("Phase plane"),
  .help = N_ ("Trajectories in the plane of two states, or of one state against its own past. The last quarter of "
              "the run is picked out, to show what it settles on. "
              "With two states, the nullclines show where each stands still, and equilibria lie where they cross; "
              "filled markers are stable. With more, the picture is a projection."),
  .specs = specs,
  .applies = applies,
  .defaults = defaults,
  .run = run,
};
