/* budworm-cli ANALYSIS MODEL */
#include "analysis/bw-assignment.h"
#include "cli/bw-commands.h"
#include "cli/bw-console.h"
#include "cli/bw-subject.h"
#include "session/bw-file.h"
#include "session/bw-session-file.h"
#include "session/bw-session-fits.h"

static const BwSettings *
find_pane (BwSession *session, const BwAnalysis *analysis)
{
  for (guint i = 0; i < bw_session_get_n_panes (session); i++)
    if (bw_settings_get_analysis (bw_session_get_pane (session, i)) == analysis)
      return bw_session_get_pane (session, i);
  if ((analysis->flags & BW_ANALYSIS_SEARCHES) != 0)
    return bw_session_get_fit_setup (session);
  return bw_settings_get_analysis (bw_session_get_findings (session)) == analysis
             ? bw_session_get_findings (session)
             : NULL;
}

/* For an analysis that no pane shows: the options that mean the same everywhere, from the first pane with each. */
static void
inherit_settings (BwSettings *settings, BwSession *session)
{
  const char *const keys[] = { "time", "tolerance", "grid", "vary", "vary2" };
  guint count = G_N_ELEMENTS (keys)
                - ((bw_settings_get_analysis (settings)->flags & BW_ANALYSIS_OPTIONAL_SWEEP) != 0 ? 2 : 0);

  for (guint pane = 0; pane < bw_session_get_n_panes (session); pane++)
    for (guint i = 0; i < count; i++)
      if (!bw_settings_has (settings, keys[i]) && bw_settings_has (bw_session_get_pane (session, pane), keys[i]))
        bw_settings_parse (settings, keys[i], bw_settings_get_text (bw_session_get_pane (session, pane), keys[i]),
                           NULL);
}

/* What a pane holds becomes the session's own, so that --set and --init come after it. */
static void
release_held (BwSettings *settings, BwSession *session)
{
  for (const char *const *held = bw_settings_get_names (settings, "hold"); held != NULL && *held != NULL; held++)
    if (bw_assignment_is_initial (bw_session_get_model (session), *held))
      bw_session_assign_initial (session, *held, NULL);
    else
      bw_session_assign_parameter (session, *held, NULL);
  bw_settings_parse (settings, "hold", NULL, NULL);
}

/* A model's panes are only suggestions for the window, so they supply nothing; an .ode file supplies its run. */
static BwSettings *
supplied_settings (BwSession *session, const BwOptions *options)
{
  BwSource source = bw_session_classify (options->subject);
  const BwSettings *pane = find_pane (session, options->analysis);
  BwSettings *settings;

  if (source == BW_SOURCE_MODEL
      || (source == BW_SOURCE_XPPAUT && (pane == NULL || !bw_settings_has (pane, "time"))))
    return bw_settings_new (options->analysis, bw_session_get_model (session));
  settings =
      pane != NULL ? bw_settings_copy (pane) : bw_settings_new (options->analysis, bw_session_get_model (session));
  if (pane == NULL)
    inherit_settings (settings, session);
  release_held (settings, session);
  return settings;
}

static gboolean
apply_options (BwSettings *settings, const BwOptions *options, GError **error)
{
  if (bw_settings_assign (settings, (const char *const *) options->settings->pdata, error))
    return TRUE;
  g_prefix_error (error, "--");
  return FALSE;
}

static BwWants
wants_for (const char *path)
{
  BwFormat format;

  if (bw_format_from_path (path, &format))
    return BW_WANT_FIGURE;
  if (bw_file_has_extension (path, ".budworm"))
    return 0;
  return bw_file_has_extension (path, ".json") ? BW_WANT_JSON : BW_WANT_TABLE;
}

static BwWants
wants_of (const BwOptions *options)
{
  BwWants wants = options->outputs->len == 0 ? BW_WANT_JSON : 0;

  for (guint i = 0; i < options->outputs->len; i++)
    wants |= wants_for (options->outputs->pdata[i]);
  return wants;
}

/* Sets @session, unless the subject is a table of counts. */
static BwInput *
prepare (const BwOptions *options, BwSession **session, GError **error)
{
  g_autoptr (BwSettings) settings = NULL;

  if ((options->analysis->flags & BW_ANALYSIS_NEEDS_OBSERVED) != 0 && bw_options_get (options, "data") == NULL
      && bw_session_classify (options->subject) != BW_SOURCE_SESSION)
    {
      g_autoptr (BwObserved) observed = bw_subject_read_data (options->subject, options, error);

      settings = bw_settings_new (options->analysis, NULL);
      if (observed == NULL || !apply_options (settings, options, error))
        return NULL;
      return bw_input_new (NULL, NULL, settings, observed, wants_of (options), error);
    }
  *session = bw_subject_open (options, error);
  if (*session == NULL)
    return NULL;
  settings = supplied_settings (*session, options);
  if (!bw_subject_adjust (*session, options, error)
      || !bw_analysis_applies (options->analysis, bw_session_get_model (*session), error)
      || !apply_options (settings, options, error))
    return NULL;
  if (bw_session_classify (options->subject) == BW_SOURCE_SESSION
      && options->analysis == bw_settings_get_analysis (bw_session_get_findings (*session))
      && !bw_settings_has (settings, "vary"))
    inherit_settings (settings, *session);
  bw_session_set_n_panes (*session, 1);
  bw_session_set_pane (*session, 0, settings);
  return bw_session_new_input (*session, settings, wants_of (options), error);
}

static gboolean
write_figure (const BwOptions *options, const char *path, const BwInput *input, const BwResult *result,
              GError **error)
{
  g_autoptr (BwFigure) figure = bw_result_present (result, NULL);
  g_autoptr (GArray) current = bw_result_list_current (result, input->parameters);
  BwPanel panel = { figure, { .current = (const BwCurrent *) current->data, .current_count = current->len } };

  return bw_outputs_write_figure (options, path, &panel, 1, error);
}

static gboolean
write_table (const char *path, const BwResult *result, GError **error)
{
  gboolean latex = bw_file_has_extension (path, ".tex");
  gboolean points = result->points != NULL && (latex || bw_table_n_columns (result->table) == 0);
  g_autofree char *text = bw_table_format (points ? result->points : result->table,
                                           latex                                  ? BW_TABLE_LATEX
                                           : bw_file_has_extension (path, ".tsv") ? BW_TABLE_TSV
                                                                                  : BW_TABLE_CSV,
                                           NULL);

  return bw_outputs_write_text (path, text, error);
}

static gboolean
write_output (const BwOptions *options, const char *path, BwSession *session, const BwInput *input,
              const BwResult *result, GError **error)
{
  if (wants_for (path) == 0)
    return bw_require (session != NULL, _ ("A session needs a model: name one, and the table with --data"), error)
           && bw_session_save (session, path, error);
  g_assert (result != NULL);
  if (wants_for (path) == BW_WANT_FIGURE)
    return write_figure (options, path, input, result, error);
  if (wants_for (path) == BW_WANT_TABLE)
    return write_table (path, result, error);
  return bw_outputs_write_text (path, result->json_text, error);
}

/* A saved session opens on the fit, and does not search again. */
static gboolean
keep_fit (BwSession *session, const BwInput *input, const BwResult *result, GError **error)
{
  g_autoptr (BwSettings) pane =
      bw_settings_convert (input->settings, bw_analysis_find ("fitted", NULL), bw_session_get_model (session));

  bw_session_set_fit_setup (session, bw_session_get_pane (session, 0));
  bw_session_set_pane (session, 0, pane);
  if (result->fit == NULL)
    return TRUE;
  if (!bw_session_add_fit (session, result->fit, error))
    return FALSE;
  bw_session_apply_fit (session);
  return TRUE;
}

gboolean
bw_command_analyse (const BwOptions *options, GError **error)
{
  g_autoptr (BwSession) session = NULL;
  g_autoptr (BwInput) input = NULL;
  g_autoptr (BwResult) result = NULL;

  if (!bw_outputs_check (options, ".png .svg .pdf .csv .tsv .tex .json .budworm", FALSE, error)
      || ((wants_of (options) & BW_WANT_FIGURE) != 0 && !bw_export_check (&options->export, 1, error)))
    return FALSE;
  input = prepare (options, &session, error);
  if (input == NULL)
    return FALSE;

  const gboolean searches = (options->analysis->flags & BW_ANALYSIS_SEARCHES) != 0;

  if (input->wants != 0 || searches)
    {
      result = bw_subject_run (input, options, error);
      if (result == NULL)
        return FALSE;
    }
  if (result != NULL && options->outputs->len == 0)
    return bw_console_print (result->json_text, error);
  if (searches && !keep_fit (session, input, result, error))
    return FALSE;
  for (guint i = 0; i < options->outputs->len; i++)
    if (!write_output (options, options->outputs->pdata[i], session, input, result, error))
      return FALSE;
  return TRUE;
}
