#include "app/bw-links.h"

#include "app/bw-scale.h"
#include "app/bw-widgets.h"
#include "base/bw-number.h"

#include <math.h>

#define SNAP_RADIUS 9

typedef enum
{
  LINK_NONE,
  LINK_PARAMETERS,
  LINK_INITIAL,
  LINK_TIME,
  LINK_PICK, /* only what is drawn answers a click */
} LinkKind;

static const char *const limit_keys[] = { "x-limits", "y-limits" };
static const char *const range_keys[] = { "x-range", "y-range" };
static const char *const sweep_keys[] = { "vary", "vary2" };

static gboolean
has_spec (const BwSettings *settings, const char *key)
{
  return bw_analysis_find_spec (bw_settings_get_analysis (settings), key) != NULL;
}

static gboolean
binds (const BwFigure *figure, BwBind bind)
{
  return bw_figure_get_axis (figure, BW_AXIS_X)->bind == bind
         || bw_figure_get_axis (figure, BW_AXIS_Y)->bind == bind;
}

static gboolean
is_on_rectangle (BwSession *session)
{
  return bw_session_get_model (session)->space->is_rectangle;
}

static gboolean
has_pick (const BwFigure *figure)
{
  for (guint k = 0; bw_figure_get_layer (figure, k) != NULL; k++)
    if (bw_layer_get_style (bw_figure_get_layer (figure, k))->pick != NULL)
      return TRUE;
  return FALSE;
}

static LinkKind
link_kind (const BwLink *link)
{
  const BwFigure *figure = link->figure;
  if (binds (figure, BW_BIND_PARAMETER))
    return LINK_PARAMETERS;
  if (binds (figure, BW_BIND_TIME) && (binds (figure, BW_BIND_POSITION) || is_on_rectangle (link->session)))
    return LINK_TIME;
  if (has_pick (figure) && !binds (figure, BW_BIND_STATE))
    return LINK_PICK;
  /* In space an initial value is a whole profile, which a click must not flatten. */
  if (!binds (figure, BW_BIND_STATE) || binds (figure, BW_BIND_POSITION)
      || bw_session_get_model (link->session)->space->has_domain)
    return LINK_NONE;
  return !binds (figure, BW_BIND_TIME) || has_spec (bw_session_get_pane (link->session, link->pane), "starts")
             ? LINK_INITIAL
             : LINK_NONE;
}

const char *
bw_link_describe (const BwLink *link)
{
  switch (link_kind (link))
    {
    case LINK_PARAMETERS:
      return _ ("Click or drag in the plot to set the parameter. Click a marked point to go exactly there.");
    case LINK_INITIAL:
      return _ ("Click in the plot to start a solution there.");
    case LINK_PICK:
      return _ ("Click the profile to start a simulation from it.");
    case LINK_TIME:
      return is_on_rectangle (link->session) ? _ ("Drag along the plot to see the picture at that time.")
                                             : _ ("Drag along the plot to see the profile at that time.");
    default:
      return NULL;
    }
}

/* The parameter or state that an axis stands for, or −1. The picture may be of an earlier model. */
static int
axis_index (const BwLink *link, BwAxisId id, BwBind bind)
{
  const BwAxis *axis = bw_figure_get_axis (link->figure, id);
  const BwModel *model = bw_session_get_model (link->session);
  if (axis->bind != bind || axis->name == NULL)
    return -1;
  return bind == BW_BIND_PARAMETER ? bw_model_find_parameter (model, axis->name, NULL)
                                   : bw_model_find_state (model, axis->name, NULL);
}

/* With no more digits than a pixel can tell, and inside the axes. */
static double
value_at (const BwFrame *frame, BwAxisId axis, double pixel)
{
  double value = bw_frame_to_data (frame, axis, pixel);
  value = bw_scale_round (value, fabs (bw_frame_to_data (frame, axis, pixel + 1) - value));
  return CLAMP (value, frame->range[axis].lo, frame->range[axis].hi);
}

static int
find_pane (BwSession *session, const BwAnalysis *analysis)
{
  for (guint pane = 0; pane < bw_session_get_n_panes (session); pane++)
    if (bw_settings_get_analysis (bw_session_get_pane (session, pane)) == analysis)
      return (int) pane;
  return -1;
}

guint
bw_link_reveal (BwSession *session, const BwAnalysis *analysis, guint keep)
{
  int found = find_pane (session, analysis);
  guint pane = bw_session_get_n_panes (session);
  if (found >= 0)
    return found;
  if (pane == BW_MAX_PANES)
    pane -= keep == pane - 1 ? 2 : 1;
  g_autoptr (BwSettings) settings = bw_session_suggest_settings (session, analysis);
  bw_session_set_pane (session, pane, settings);
  return pane;
}

double
bw_link_get_time (BwSession *session)
{
  const char *key = is_on_rectangle (session) ? "frame" : "at";
  int pane = find_pane (session, bw_analysis_find (is_on_rectangle (session) ? "picture" : "profile", NULL));
  const BwSettings *settings = pane >= 0 ? bw_session_get_pane (session, pane) : NULL;
  return settings != NULL && bw_settings_has (settings, key) ? bw_settings_get_number (settings, key) : NAN;
}

/* In every picture, so that those of several states play together. The one that leads gives up its row of frames.
 */
static void
set_frame (BwSession *session, guint keep, double time)
{
  const BwAnalysis *picture = bw_analysis_find ("picture", NULL);
  const gboolean is_own = bw_settings_get_analysis (bw_session_get_pane (session, keep)) == picture;
  const guint first = is_own ? keep : bw_link_reveal (session, picture, keep);

  for (guint pane = 0; pane < bw_session_get_n_panes (session); pane++)
    if (bw_settings_get_analysis (bw_session_get_pane (session, pane)) == picture)
      {
        g_autoptr (BwSettings) settings = bw_settings_copy (bw_session_get_pane (session, pane));

        if (pane == first)
          bw_settings_parse (settings, "at", NULL, NULL);
        bw_settings_set_number (settings, "frame", time);
        bw_session_set_pane (session, pane, settings);
      }
}

void
bw_link_set_time (BwSession *session, guint keep, double time)
{
  static const char *const shared[] = { "time", "grid", "tolerance", "hold", "seed" };
  const BwAnalysis *profile = bw_analysis_find ("profile", NULL);
  if (is_on_rectangle (session))
    set_frame (session, keep, time);
  if (!bw_analysis_applies (profile, bw_session_get_model (session), NULL))
    return;

  guint pane = bw_link_reveal (session, profile, keep);
  g_autoptr (BwSettings) settings = bw_settings_copy (bw_session_get_pane (session, pane));
  const BwSettings *source = bw_session_get_pane (session, keep);
  for (gsize i = 0; i < G_N_ELEMENTS (shared); i++)
    if (has_spec (source, shared[i]) && has_spec (settings, shared[i]))
      bw_settings_parse (settings, shared[i], bw_settings_get_text (source, shared[i]), NULL);
  bw_settings_set_number (settings, "at", MAX (time, 0));
  bw_session_set_pane (session, pane, settings);
}

/* A layer's pick reads "ANALYSIS KEY=VALUE …", where {x}, {y} and {index} stand for the datum that was hit. */
static void
follow_pick (const BwLink *link, const BwHit *hit)
{
  g_autoptr (GString) text = g_string_new (hit->style->pick);
  g_string_replace (text, "{x}", bw_number_exact (hit->x).text, 0);
  g_string_replace (text, "{y}", bw_number_exact (hit->y).text, 0);
  g_string_replace (text, "{index}", bw_number_exact ((double) hit->index).text, 0);
  g_auto (GStrv) words = g_strsplit (text->str, " ", -1);
  const BwAnalysis *analysis = words[0] != NULL ? bw_analysis_find (words[0], NULL) : NULL;
  BwModel *model = bw_session_get_model (link->session);
  if (analysis == NULL || !bw_analysis_applies (analysis, model, NULL))
    return;

  g_autoptr (BwSettings) settings =
      bw_settings_convert (bw_session_get_pane (link->session, link->pane), analysis, model);
  for (const BwSettingSpec *spec = bw_view_specs; spec->key != NULL; spec++)
    if (!g_str_equal (spec->key, "hold"))
      bw_settings_parse (settings, spec->key, NULL, NULL);
  for (guint i = 1; words[i] != NULL; i++)
    {
      g_auto (GStrv) pair = g_strsplit (words[i], "=", 2);
      if (pair[0] != NULL)
        bw_settings_parse (settings, pair[0], pair[1], NULL);
    }
  bw_session_set_pane (link->session, bw_link_reveal (link->session, analysis, link->pane), settings);
}

static void
set_parameters (const BwLink *link, const double pixel[2], gboolean dragging)
{
  BwHit hit;
  gboolean found = !dragging && bw_figure_find (link->figure, link->frame, pixel[0], pixel[1], SNAP_RADIUS, &hit);
  gboolean picked = found && hit.style->pick != NULL;
  gboolean exact = picked || (found && hit.kind == BW_LAYER_MARKERS);

  for (BwAxisId axis = BW_AXIS_X; axis <= BW_AXIS_Y; axis++)
    {
      int parameter = axis_index (link, axis, BW_BIND_PARAMETER);
      if (parameter >= 0)
        bw_session_set_parameter (link->session, parameter,
                                  exact ? (axis == BW_AXIS_X ? hit.x : hit.y)
                                        : value_at (link->frame, axis, pixel[axis]));
    }
  if (picked)
    follow_pick (link, &hit);
}

static void
set_initial (const BwLink *link, const double pixel[2])
{
  /* Where both axes are the same state, the horizontal one rules. */
  for (int axis = BW_AXIS_Y; axis >= BW_AXIS_X; axis--)
    {
      int state = axis_index (link, axis, BW_BIND_STATE);
      if (state >= 0)
        bw_session_set_initial (link->session, state,
                                bw_number_exact (value_at (link->frame, axis, pixel[axis])).text, NULL);
    }
}

static BwAxisId
time_axis (const BwFigure *figure)
{
  return bw_figure_get_axis (figure, BW_AXIS_X)->bind == BW_BIND_TIME ? BW_AXIS_X : BW_AXIS_Y;
}

void
bw_link_point (const BwLink *link, double x, double y, gboolean dragging)
{
  const double pixel[2] = { x, y };
  BwAxisId axis = time_axis (link->figure);
  BwHit hit;

  bw_session_begin_step (link->session);
  switch (link_kind (link))
    {
    case LINK_PARAMETERS:
      set_parameters (link, pixel, dragging);
      break;
    case LINK_INITIAL:
      set_initial (link, pixel);
      break;
    case LINK_TIME:
      bw_link_set_time (link->session, link->pane, value_at (link->frame, axis, pixel[axis]));
      break;
    case LINK_PICK:
      if (!dragging && bw_figure_find (link->figure, link->frame, x, y, SNAP_RADIUS, &hit)
          && hit.style->pick != NULL)
        follow_pick (link, &hit);
      break;
    default:
      break;
    }
  bw_session_end_step (link->session);
}

void
bw_link_marks (const BwLink *link, double values[2])
{
  const BwModel *drawn = bw_settings_get_model (link->result->settings);
  g_autofree double *parameters = g_new (double, drawn->n_parameters);
  for (guint i = 0; i < drawn->n_parameters; i++)
    parameters[i] = NAN;
  /* By name, since the picture may be of an earlier model. */
  for (BwAxisId id = BW_AXIS_X; id <= BW_AXIS_Y; id++)
    {
      int now = axis_index (link, id, BW_BIND_PARAMETER);
      int then = now >= 0 ? bw_model_find_parameter (drawn, bw_figure_get_axis (link->figure, id)->name, NULL) : -1;
      if (then >= 0)
        parameters[then] = bw_session_get_parameters (link->session)[now];
    }

  g_autoptr (GArray) current = bw_result_list_current (link->result, parameters);
  for (BwAxisId id = BW_AXIS_X; id <= BW_AXIS_Y; id++)
    {
      const BwAxis *axis = bw_figure_get_axis (link->figure, id);
      values[id] =
          axis->bind == BW_BIND_TIME && link_kind (link) == LINK_TIME ? bw_link_get_time (link->session) : NAN;
      for (guint i = 0; i < current->len && axis->bind == BW_BIND_PARAMETER; i++)
        if (g_strcmp0 (g_array_index (current, BwCurrent, i).name, axis->name) == 0)
          values[id] = g_array_index (current, BwCurrent, i).value;
    }
}

/* Beyond its slider's range a parameter may make no sense, so a sweep that was inside stays inside. */
static void
narrow_sweep (const BwLink *link, BwSettings *settings, guint parameter, BwRange range)
{
  const BwParameter *declared = &bw_session_get_model (link->session)->parameters[parameter];
  const BwSettings *used = link->result->settings;
  for (gsize i = 0; i < G_N_ELEMENTS (sweep_keys); i++)
    {
      if (!has_spec (used, sweep_keys[i]) || !bw_settings_has (used, sweep_keys[i]))
        continue;
      BwSweep old = bw_settings_get_sweep (used, sweep_keys[i]);
      BwSweep sweep = { parameter, MAX (range.lo, MIN (old.lo, declared->lo)),
                        MIN (range.hi, MAX (old.hi, declared->hi)) };
      if (old.parameter == parameter && sweep.lo < sweep.hi)
        bw_settings_set_sweep (settings, sweep_keys[i], sweep);
    }
}

void
bw_link_zoom (const BwLink *link, const BwRange range[2])
{
  g_autoptr (BwSettings) settings = bw_settings_copy (bw_session_get_pane (link->session, link->pane));
  for (BwAxisId axis = BW_AXIS_X; axis <= BW_AXIS_Y; axis++)
    {
      double resolution = (range[axis].hi - range[axis].lo) / 5000;
      int parameter = axis_index (link, axis, BW_BIND_PARAMETER);
      if (link->frame->log[axis])
        resolution = MIN (resolution, range[axis].lo / 1000);
      BwRange rounded = { bw_scale_round (range[axis].lo, resolution),
                          bw_scale_round (range[axis].hi, resolution) };
      bw_settings_set_range (settings, limit_keys[axis], rounded.lo, rounded.hi);
      if (parameter >= 0 && has_spec (settings, "steps"))
        narrow_sweep (link, settings, parameter, rounded);
      else if (parameter < 0 && has_spec (settings, range_keys[axis]))
        bw_settings_set_range (settings, range_keys[axis], rounded.lo, rounded.hi);
    }
  bw_session_set_pane (link->session, link->pane, settings);
}

gboolean
bw_link_is_zoomed (const BwSettings *settings)
{
  return bw_settings_has (settings, limit_keys[0]) || bw_settings_has (settings, limit_keys[1]);
}

void
bw_link_fit (BwSession *session, guint pane, const BwSettings *before)
{
  g_autoptr (BwSettings) settings = bw_settings_copy (bw_session_get_pane (session, pane));
  gboolean restore = before != NULL && bw_settings_get_analysis (before) == bw_settings_get_analysis (settings);
  for (int i = 0; i < 2; i++)
    {
      bw_settings_parse (settings, limit_keys[i], NULL, NULL);
      if (restore && has_spec (settings, "steps") && has_spec (settings, sweep_keys[i]))
        bw_settings_parse (settings, sweep_keys[i], bw_settings_get_text (before, sweep_keys[i]), NULL);
      if (restore && has_spec (settings, range_keys[i]))
        bw_settings_parse (settings, range_keys[i], bw_settings_get_text (before, range_keys[i]), NULL);
    }
  bw_session_set_pane (session, pane, settings);
}

void
bw_link_draw_again (BwSession *session, guint pane)
{
  const BwSettings *own = bw_session_get_pane (session, pane);
  const int seed = bw_settings_get_integer (own, "seed");
  g_autofree char *next = g_strdup_printf (
      "%d", seed < bw_analysis_find_spec (bw_settings_get_analysis (own), "seed")->max ? seed + 1 : 0);
  gboolean in_step = FALSE;

  bw_session_hold_step (session, &in_step, TRUE);
  for (guint i = 0; i < bw_session_get_n_panes (session); i++)
    {
      const BwSettings *settings = bw_session_get_pane (session, i);

      if ((bw_settings_get_analysis (settings)->flags & BW_ANALYSIS_USES_NOISE) != 0
          && bw_settings_get_integer (settings, "seed") == seed)
        bw_session_set_pane_setting (session, i, "seed", next, NULL);
    }
  bw_session_hold_step (session, &in_step, FALSE);
}
