/* A session's model as a file of its own. */
#include "session/bw-session-file.h"

#include "analysis/time/bw-time-view.h"
#include "base/bw-number.h"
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

char *
bw_session_to_model_text (BwSession *session, GError **error)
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

char *
bw_session_to_xppaut (BwSession *session, GError **error)
{
  g_autoptr (BwSettings) run = bw_session_suggest_settings (session, bw_analysis_find ("simulate", NULL));
  g_autoptr (BwInput) input = bw_session_new_input (session, run, 0, error);

  if (input == NULL)
    return NULL;
  g_autoptr (BwResult) chosen = bw_input_new_result (input);

  return bw_xppaut_export (bw_session_get_model (session), bw_session_get_parameters (session),
                           bw_time_view_choose_options (input, chosen, NULL).duration, error);
}
