#include "analysis/bw-assignment.h"

#include "base/bw-error.h"
#include "base/bw-number.h"

#include <glib/gi18n.h>

gboolean
bw_assignment_split (const char *assignment, char **name, char **value, GError **error)
{
  const char *equals = strchr (assignment, '=');

  if (equals == NULL || equals == assignment)
    {
      g_set_error (error, BW_ERROR, BW_ERROR_VALUE, _ ("Expected NAME=VALUE, not “%s”"), assignment);
      return FALSE;
    }
  *name = g_strstrip (g_strndup (assignment, equals - assignment));
  *value = g_strstrip (g_strdup (equals + 1));
  return TRUE;
}

gboolean
bw_assignment_parse_parameter (const BwModel *model, const char *assignment, guint *parameter, double *value,
                               GError **error)
{
  g_autofree char *name = NULL;
  g_autofree char *text = NULL;
  int index;

  if (!bw_assignment_split (assignment, &name, &text, error))
    return FALSE;
  if (bw_model_find_state (model, name, NULL) >= 0)
    {
      g_set_error (error, BW_ERROR, BW_ERROR_VALUE,
                   _ ("“%s” is a state, which takes an initial value, and not a parameter"), name);
      return FALSE;
    }
  index = bw_model_find_parameter (model, name, error);
  if (index < 0)
    return FALSE;
  if (!bw_number_parse (text, value))
    {
      g_set_error (error, BW_ERROR, BW_ERROR_VALUE, _ ("The value of %s must be a finite number, not “%s”"), name,
                   text);
      return FALSE;
    }
  *parameter = index;
  return TRUE;
}

gboolean
bw_assignment_is_initial (const BwModel *model, const char *assignment)
{
  g_autofree char *name = g_strstrip (g_strndup (assignment, strcspn (assignment, "=")));

  return bw_model_find_state (model, name, NULL) >= 0;
}

BwModel *
bw_assignments_apply (BwModel *model, const char *const *assignments, double *parameters, GError **error)
{
  g_autoptr (GPtrArray) initial = g_ptr_array_new_with_free_func (g_free);

  for (; assignments != NULL && *assignments != NULL; assignments++)
    if (bw_assignment_is_initial (model, *assignments))
      {
        g_autofree char *name = NULL;
        char *expression;
        int state;

        if (!bw_assignment_split (*assignments, &name, &expression, error))
          return NULL;
        state = bw_model_find_state (model, name, NULL);
        while (initial->len < model->n_listed)
          g_ptr_array_add (initial, g_strdup (model->states[initial->len].initial_text));
        g_free (initial->pdata[state]);
        initial->pdata[state] = expression;
      }
    else
      {
        guint parameter;
        double value;

        if (!bw_assignment_parse_parameter (model, *assignments, &parameter, &value, error))
          return NULL;
        parameters[parameter] = value;
      }
  if (initial->len == 0)
    return bw_model_ref (model);
  return bw_model_with_initial (model, (const char *const *) initial->pdata, error);
}
