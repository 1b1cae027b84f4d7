#include "analysis/bw-result.h"

#include "analysis/bw-assignment.h"
#include "analysis/bw-fit-record.h"

BwResult *
bw_result_new (const BwSettings *settings, gboolean with_table, gboolean with_json)
{
  BwResult *result = g_atomic_rc_box_new0 (BwResult);

  result->notices = g_ptr_array_new_with_free_func (g_free);
  result->findings = g_ptr_array_new_with_free_func (g_free);
  result->settings = bw_settings_copy (settings);
  result->table = with_table ? bw_table_new () : NULL;
  result->json = with_json ? bw_json_new () : NULL;
  return result;
}

BwResult *
bw_result_ref (BwResult *result)
{
  return g_atomic_rc_box_acquire (result);
}

static void
clear_result (gpointer data)
{
  BwResult *result = data;

  g_free (result->message);
  g_ptr_array_unref (result->notices);
  g_ptr_array_unref (result->findings);
  bw_settings_free (result->settings);
  g_clear_pointer (&result->figure, bw_figure_unref);
  g_clear_pointer (&result->frames, g_array_unref);
  bw_table_free (result->table);
  bw_table_free (result->points);
  g_clear_pointer (&result->fit, bw_fit_record_unref);
  bw_json_free (result->json);
  g_free (result->json_text);
}

void
bw_result_unref (BwResult *result)
{
  g_atomic_rc_box_release_full (result, clear_result);
}

void
bw_result_stop (BwResult *result, BwStatus status, const char *message)
{
  if (status == BW_STATUS_OK || result->status != BW_STATUS_OK)
    return;
  result->status = status;
  result->message =
      message != NULL ? g_strdup (message) : g_strdup_printf (_ ("Stopped: %s."), bw_status_describe (status));
}

static void G_GNUC_PRINTF (2, 0) add_sentence (GPtrArray *sentences, const char *format, va_list arguments)
{
  g_autofree char *sentence = g_strdup_vprintf (format, arguments);

  if (!g_ptr_array_find_with_equal_func (sentences, sentence, g_str_equal, NULL))
    g_ptr_array_add (sentences, g_steal_pointer (&sentence));
}

void
bw_result_add_notice (BwResult *result, const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  add_sentence (result->notices, format, arguments);
  va_end (arguments);
}

void
bw_result_add_finding (BwResult *result, const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  add_sentence (result->findings, format, arguments);
  va_end (arguments);
}

static void
clear_frame (gpointer data)
{
  bw_figure_unref (((BwFilmFrame *) data)->figure);
}

void
bw_result_take_frame (BwResult *result, double time, BwFigure *figure)
{
  if (result->frames == NULL)
    {
      result->frames = g_array_new (FALSE, FALSE, sizeof (BwFilmFrame));
      g_array_set_clear_func (result->frames, clear_frame);
    }
  g_array_append_vals (result->frames, &(BwFilmFrame){ .time = time, .figure = figure }, 1);
  g_clear_pointer (&result->figure, bw_figure_unref);
  result->figure = bw_figure_ref (figure);
}

void
bw_json_state (BwJson *json, const char *key, const BwModel *model, const double *state)
{
  bw_json_begin_object (json, key);
  for (guint i = 0; i < model->n_listed; i++)
    bw_json_number (json, model->states[i].name, state[i]);
  bw_json_end (json);
}

static void
present_axis (BwFigure *figure, BwAxisId id, const BwSettings *view)
{
  const char *log = id == BW_AXIS_X ? "x-log" : "y-log";
  const char *label = id == BW_AXIS_X ? "x-label" : "y-label";
  BwAxis axis = *bw_figure_get_axis (figure, id);

  bw_settings_get_range (view, id == BW_AXIS_X ? "x-limits" : "y-limits", &axis.lo, &axis.hi);
  if (bw_settings_has (view, log))
    axis.log = bw_settings_get_boolean (view, log);
  if (bw_settings_has (view, label))
    axis.label = bw_settings_get_text (view, label);
  bw_figure_set_axis (figure, id, &axis);
}

/* A longer formula would fill a subtitle. */
#define LONGEST_SHOWN_START 80

/* "τ = 0.2, u(0) = 1" */
static char *
describe_held (const BwModel *model, const char *const *held)
{
  GString *text = g_string_new (NULL);

  for (; *held != NULL; held++)
    {
      g_autofree char *name = NULL;
      g_autofree char *value = NULL;
      int state;

      if (!bw_assignment_split (*held, &name, &value, NULL))
        continue;
      state = bw_model_find_state (model, name, NULL);
      g_string_append (text, text->len > 0 ? ", " : "");
      if (state >= 0 && g_utf8_strlen (value, -1) > LONGEST_SHOWN_START)
        g_string_append_printf (text, _ ("%s(0) is a given profile"), model->states[state].symbol);
      else if (state >= 0)
        g_string_append_printf (text, "%s(0) = %s", model->states[state].symbol, value);
      else
        g_string_append_printf (text, "%s = %s",
                                model->parameters[bw_model_find_parameter (model, name, NULL)].symbol, value);
    }
  return g_string_free (text, FALSE);
}

/* A pane that does not follow the sliders must say so. */
static void
present_held (BwFigure *figure, const BwSettings *settings)
{
  g_autofree char *held =
      describe_held (bw_settings_get_model (settings), bw_settings_get_names (settings, "hold"));
  const char *subtitle = bw_figure_get_subtitle (figure);

  bw_figure_set_subtitle (figure, "%s%s%s", held, subtitle != NULL ? "; " : "", subtitle != NULL ? subtitle : "");
}

static BwFigure *
choose_frame (const BwResult *result, const BwSettings *view)
{
  if (result->frames == NULL || !bw_settings_has (view, "frame"))
    return result->figure;

  const BwFilmFrame *frames = &g_array_index (result->frames, BwFilmFrame, 0);
  const double time = bw_settings_get_number (view, "frame");
  guint k = 0;

  while (k + 1 < result->frames->len && frames[k + 1].time - time < time - frames[k].time)
    k++;
  return frames[k].figure;
}

BwFigure *
bw_result_present (const BwResult *result, const BwSettings *view)
{
  if (view == NULL)
    view = result->settings;

  BwFigure *figure = result->figure != NULL
                         ? bw_figure_derive (choose_frame (result, view))
                         : bw_figure_new (_ (bw_settings_get_analysis (result->settings)->title));

  if (result->message != NULL)
    bw_figure_add_notice (figure, "%s", result->message);
  for (guint i = 0; i < result->notices->len; i++)
    bw_figure_add_notice (figure, "%s", (const char *) result->notices->pdata[i]);
  if (bw_settings_has (view, "title"))
    bw_figure_set_title (figure, bw_settings_get_text (view, "title"));
  if (bw_settings_has (result->settings, "hold"))
    present_held (figure, result->settings);
  present_axis (figure, BW_AXIS_X, view);
  present_axis (figure, BW_AXIS_Y, view);
  return figure;
}

GArray *
bw_result_list_current (const BwResult *result, const double *parameters)
{
  const BwModel *model = bw_settings_get_model (result->settings);
  const char *const *held = bw_settings_get_names (result->settings, "hold");
  GArray *current = g_array_new (FALSE, FALSE, sizeof (BwCurrent));

  for (guint i = 0; model != NULL && i < model->n_parameters; i++)
    g_array_append_vals (current, &(BwCurrent){ BW_BIND_PARAMETER, model->parameters[i].name, parameters[i] }, 1);
  for (; held != NULL && *held != NULL; held++)
    {
      guint parameter;
      double value;

      if (bw_assignment_parse_parameter (model, *held, &parameter, &value, NULL))
        g_array_index (current, BwCurrent, parameter).value = value;
    }
  return current;
}

void
bw_result_take_sentences (BwResult *result, const BwResult *other)
{
  if (result->status == BW_STATUS_OK)
    bw_result_stop (result, other->status, other->message);
  else if (other->message != NULL && g_strcmp0 (other->message, result->message) != 0)
    bw_result_add_notice (result, "%s", other->message);
  for (guint i = 0; i < other->notices->len; i++)
    bw_result_add_notice (result, "%s", (const char *) other->notices->pdata[i]);
  for (guint i = 0; i < other->findings->len; i++)
    bw_result_add_finding (result, "%s", (const char *) other->findings->pdata[i]);
}
