/* budworm-cli convert MODEL -o FILE */
#include "base/bw-number.h"
#include "cli/bw-commands.h"
#include "cli/bw-subject.h"
#include "session/bw-file.h"
#include "session/bw-session-file.h"
#include "xppaut/bw-xppaut.h"

/* The session's value for what @statement declares, where that is not the statement's own. */
static char *
changed_value (BwSession *session, const BwStatement *statement)
{
  const BwModel *model = bw_session_get_model (session);
  int index = statement->kind == BW_STATEMENT_PARAM ? bw_model_find_parameter (model, statement->name, NULL) : -1;

  if (index >= 0 && bw_session_get_parameters (session)[index] != model->parameters[index].value)
    return g_strdup (bw_number_exact (bw_session_get_parameters (session)[index]).text);
  index = statement->kind == BW_STATEMENT_STATE ? bw_model_find_state (model, statement->name, NULL) : -1;
  if (index >= 0 && g_strcmp0 (bw_session_get_initial (session, index), statement->value_text) != 0)
    return g_strdup (bw_session_get_initial (session, index));
  return NULL;
}

/* The model with the session's values. Its own text, comments and all, where none has changed. */
static char *
model_text (BwSession *session, GError **error)
{
  const char *text = bw_session_get_model (session)->text;
  BwPlace place;
  g_autoptr (GPtrArray) statements = bw_syntax_parse (text, &place, error);
  gboolean changed = FALSE;

  if (statements == NULL)
    return NULL;
  for (guint i = 0; i < statements->len; i++)
    {
      BwStatement *statement = statements->pdata[i];
      g_autofree char *value = changed_value (session, statement);

      if (value == NULL)
        continue;
      changed = TRUE;
      g_clear_pointer (&statement->value, bw_expr_free);
      statement->value = bw_syntax_parse_expression (value, &place, error);
      if (statement->value == NULL)
        return NULL;
    }
  return changed ? bw_syntax_print (statements) : g_strdup (text);
}

static char *
xppaut_text (BwSession *session, GError **error)
{
  g_autoptr (BwSettings) run = bw_session_suggest_settings (session, bw_analysis_find ("simulate", NULL));
  g_autoptr (BwInput) input = bw_session_new_input (session, run, 0, error);

  if (input == NULL)
    return NULL;
  return bw_xppaut_export (bw_session_get_model (session), bw_session_get_parameters (session),
                           bw_settings_get_number (input->settings, "time"), error);
}

gboolean
bw_command_convert (const BwOptions *options, GError **error)
{
  g_autoptr (BwSession) session =
      bw_outputs_check (options, ".model .ode .budworm", TRUE, error) ? bw_subject_open (options, error) : NULL;

  if (session == NULL || !bw_subject_adjust (session, options, error))
    return FALSE;
  for (guint i = 0; i < options->outputs->len; i++)
    {
      const char *path = options->outputs->pdata[i];
      g_autofree char *text = NULL;

      if (bw_file_has_extension (path, ".budworm"))
        text = bw_session_to_text (session);
      else
        text = bw_file_has_extension (path, ".ode") ? xppaut_text (session, error) : model_text (session, error);
      if (text == NULL || !bw_outputs_write_text (path, text, error))
        return FALSE;
    }
  return TRUE;
}
