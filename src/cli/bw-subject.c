#include "cli/bw-subject.h"

#include "cli/bw-console.h"
#include "session/bw-file.h"
#include "session/bw-session-file.h"

#include <locale.h>

BwSession *
bw_subject_open (const BwOptions *options, GError **error)
{
  g_autoptr (GPtrArray) notices = g_ptr_array_new_with_free_func (g_free);
  BwSession *session = bw_session_open (options->subject, notices, error);

  for (guint i = 0; i < notices->len; i++)
    bw_console_warn ("%s", (const char *) notices->pdata[i]);
  return session;
}

static BwObserved *
view_data (BwObserved *observed, const BwOptions *options, GError **error)
{
  const char *name = bw_options_get (options, "column");
  int column = name != NULL ? bw_observed_find_column (observed, name, error) : (int) observed->column;
  double scale = observed->scale, shift = observed->shift;

  if (column < 0 || !bw_options_get_number (options, "scale", &scale, error)
      || !bw_options_get_number (options, "shift", &shift, error))
    return NULL;
  return bw_observed_with_view (observed, column, scale, shift);
}

BwObserved *
bw_subject_read_data (const char *path, const BwOptions *options, GError **error)
{
  g_autoptr (BwObserved) observed = NULL;
  g_autoptr (GError) cause = NULL;
  g_autoptr (GString) message = NULL;
  BwCsvQuestion question = { 0 };
  BwCsvOptions reading;

  for (BwCsvOption option = 0; option < BW_CSV_N_OPTIONS; option++)
    reading.values[option] = bw_options_get (options, bw_csv_option_name (option));
  observed = bw_csv_read (path, &reading, &question, &cause);
  if (observed != NULL)
    return view_data (observed, options, error);
  message = g_string_new (cause->message);
  for (guint i = 0; g_error_matches (cause, BW_ERROR, BW_ERROR_AMBIGUOUS) && i < question.n_answers; i++)
    g_string_append_printf (message, "\n  --%s %s    %s", bw_csv_option_name (question.option),
                            question.answers[i].value, question.answers[i].label);
  g_set_error_literal (error, cause->domain, cause->code, message->str);
  return NULL;
}

static gboolean
adjust_data (BwSession *session, const BwOptions *options, GError **error)
{
  const char *path = bw_options_get (options, "data");
  g_autoptr (BwObserved) observed = NULL;

  if (path == NULL && bw_session_get_observed (session) == NULL)
    return bw_require (bw_options_get (options, "column") == NULL && bw_options_get (options, "scale") == NULL
                           && bw_options_get (options, "shift") == NULL,
                       _ ("--column, --scale and --shift need --data"), error);
  observed = path != NULL ? bw_subject_read_data (path, options, error)
                          : view_data (bw_session_get_observed (session), options, error);
  if (observed != NULL)
    bw_session_set_observed (session, observed);
  return observed != NULL;
}

gboolean
bw_subject_adjust (BwSession *session, const BwOptions *options, GError **error)
{
  for (guint i = 0; i < options->set->len; i++)
    if (!bw_session_assign_parameter (session, options->set->pdata[i], error))
      {
        g_prefix_error (error, "--set: ");
        return FALSE;
      }
  for (guint i = 0; i < options->init->len; i++)
    if (!bw_session_assign_initial (session, options->init->pdata[i], error))
      {
        g_prefix_error (error, "--init: ");
        return FALSE;
      }
  return adjust_data (session, options, error);
}

BwResult *
bw_subject_run (BwInput *input, const BwOptions *options, GError **error)
{
  g_autofree char *language = g_strdup (setlocale (LC_MESSAGES, NULL));
  BwProgress progress;
  BwResult *result;

  /* JSON is the same in every language, its sentences included. A figure beside it keeps the user's. */
  if ((input->wants & (BW_WANT_JSON | BW_WANT_FIGURE)) == BW_WANT_JSON)
    setlocale (LC_MESSAGES, "C");
  for (guint i = 0; i < options->doubts->len; i++)
    {
      g_autofree char *notice = bw_option_doubt_describe (options->doubts->pdata[i]);

      bw_input_add_notice (input, notice);
    }
  bw_progress_begin (&progress, input->analysis->name, options->threads);
  result = bw_input_run (input, &progress.job, error);
  bw_progress_end (&progress);
  setlocale (LC_MESSAGES, language);
  if (result == NULL || options->outputs->len == 0)
    return result;

  /* A reader of the file alone might miss these. The doubts about the options have been told already. */
  if (result->message != NULL)
    bw_console_warn ("%s", result->message);
  for (guint i = input->notices->len; i < result->notices->len; i++)
    bw_console_warn ("%s", (const char *) result->notices->pdata[i]);
  return result;
}

gboolean
bw_outputs_check (const BwOptions *options, const char *extensions, gboolean needed, GError **error)
{
  g_auto (GStrv) allowed = g_strsplit (extensions, " ", -1);

  if (needed && options->outputs->len == 0)
    {
      g_set_error (error, BW_ERROR, BW_ERROR_VALUE, _ ("Name a file to write with -o. It may end in: %s"),
                   extensions);
      return FALSE;
    }
  for (guint i = 0; i < options->outputs->len; i++)
    {
      const char *path = options->outputs->pdata[i];
      GStrv extension = allowed;

      while (*extension != NULL && !bw_file_has_extension (path, *extension))
        extension++;
      if (*extension == NULL)
        {
          g_set_error (error, BW_ERROR, BW_ERROR_VALUE, _ ("Cannot tell what to write to “%s”. It may end in: %s"),
                       path, extensions);
          return FALSE;
        }
    }
  return TRUE;
}

gboolean
bw_outputs_write_text (const char *path, const char *text, GError **error)
{
  return bw_file_replace (path, text, strlen (text), error);
}

gboolean
bw_outputs_write_figure (const BwOptions *options, const char *path, const BwPanel *panels, guint count,
                         GError **error)
{
  BwExport export = options->export;
  g_autoptr (GBytes) bytes = NULL;

  bw_format_from_path (path, &export.format);
  bytes = bw_export_to_bytes (panels, count, &export, error);
  return bytes != NULL && bw_file_replace (path, g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes), error);
}
