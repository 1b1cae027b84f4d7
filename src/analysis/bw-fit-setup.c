#include "analysis/bw-fit-setup.h"

#include "base/bw-error.h"
#include "model/bw-symbol.h"

#include <glib/gi18n.h>
#include <string.h>

const char *
bw_fit_name_text (const BwModel *model, BwFitName name)
{
  return name.is_state ? model->states[name.index].name : model->parameters[name.index].name;
}

char *
bw_fit_name_symbol (const BwModel *model, BwFitName name)
{
  return name.is_state ? g_strconcat (model->states[name.index].symbol, "(0)", NULL)
                       : g_strdup (model->parameters[name.index].symbol);
}

int
bw_fit_name_find (const GArray *names, BwFitName name)
{
  for (guint k = 0; k < names->len; k++)
    if (g_array_index (names, BwFitName, k).is_state == name.is_state
        && g_array_index (names, BwFitName, k).index == name.index)
      return (int) k;
  return -1;
}

GArray *
bw_fit_setup_unknowns (const BwSettings *setup, const BwModel *model, GError **error)
{
  g_autoptr (GArray) names = g_array_new (FALSE, FALSE, sizeof (BwFitName));
  g_auto (GStrv) items =
      g_strsplit_set (bw_settings_has (setup, "fit") ? bw_settings_get_text (setup, "fit") : "", ",; ", -1);

  for (GStrv item = items; *item != NULL; item++)
    {
      if (g_str_has_suffix (*item, "(0)"))
        (*item)[strlen (*item) - strlen ("(0)")] = '\0';
      if (**item == '\0')
        continue;

      const int state = bw_model_find_state (model, *item, NULL),
                index = state >= 0 ? state : bw_model_find_parameter (model, *item, error);
      const BwFitName name = { .is_state = state >= 0, .index = (guint) index };

      if (index < 0 && error != NULL)
        return NULL;
      if (index >= 0 && bw_fit_name_find (names, name) < 0)
        g_array_append_val (names, name);
    }
  return g_steal_pointer (&names);
}

static const char *
find_namesake (const BwModel *model, const char *heading)
{
  const int state = bw_model_find_state (model, heading, NULL), named = bw_model_find_named (model, heading, NULL);

  if (state >= 0 || named >= 0)
    return state >= 0 ? model->states[state].name : model->named[named].name;
  for (guint i = 0; i < model->n_listed; i++)
    if (g_ascii_strcasecmp (model->states[i].name, heading) == 0)
      return model->states[i].name;
  return NULL;
}

static void
guess_measures (GPtrArray *measures, const BwModel *model, const BwObserved *observed)
{
  gboolean has_any = FALSE;

  for (guint c = 0; c < observed->n_columns; c++)
    {
      measures->pdata[c] = g_strdup (find_namesake (model, observed->columns[c].name));
      has_any = has_any || measures->pdata[c] != NULL;
    }
  if (!has_any)
    measures->pdata[observed->column] = g_strdup (model->states[0].name);
}

/* A heading may itself hold "=", so each one is tried as the divide. */
static gboolean
take_measure (GPtrArray *measures, const BwObserved *observed, const char *item, GError **error)
{
  for (const char *equals = strchr (item, '='); equals != NULL; equals = strchr (equals + 1, '='))
    {
      g_autofree char *heading = g_strstrip (g_strndup (item, equals - item));
      const int column =
          bw_observed_find_column (observed, heading, strchr (equals + 1, '=') == NULL ? error : NULL);

      if (column < 0)
        continue;
      if (measures->pdata[column] == NULL)
        {
          measures->pdata[column] = g_strstrip (g_strdup (equals + 1));
          return TRUE;
        }
      g_set_error (error, BW_ERROR, BW_ERROR_VALUE, _ ("The column “%s” is named twice"), heading);
      return FALSE;
    }
  if (strchr (item, '=') == NULL)
    g_set_error (error, BW_ERROR, BW_ERROR_VALUE, _ ("Expected COLUMN=EXPR, such as count=u, not “%s”"), item);
  return FALSE;
}

GPtrArray *
bw_fit_setup_measures (const BwSettings *setup, const BwModel *model, const BwObserved *observed, GError **error)
{
  g_autoptr (GPtrArray) measures = g_ptr_array_new_with_free_func (g_free);
  const char *const *items = bw_settings_get_names (setup, "observe");

  g_ptr_array_set_size (measures, (int) observed->n_columns);
  for (; items != NULL && *items != NULL; items++)
    if (!take_measure (measures, observed, *items, error) && error != NULL)
      return NULL;
  if (items == NULL)
    guess_measures (measures, model, observed);
  return g_steal_pointer (&measures);
}

void
bw_fit_setup_set_measures (BwSettings *setup, const GPtrArray *measures, const BwObserved *observed)
{
  g_autoptr (GString) text = g_string_new (NULL);

  for (guint c = 0; c < measures->len; c++)
    {
      const char *heading = observed->columns[c].name;

      if (measures->pdata[c] == NULL)
        continue;
      g_string_append (text, text->len > 0 ? "; " : "");
      if (strpbrk (heading, ";=") == NULL && bw_observed_find_column (observed, heading, NULL) == (int) c)
        g_string_append (text, heading);
      else
        g_string_append_printf (text, "%u", c + 1);
      g_string_append_printf (text, "=%s", (const char *) measures->pdata[c]);
    }
  bw_settings_parse (setup, "observe", text->str, NULL);
}

void
bw_fit_setup_set_unknowns (BwSettings *setup, const BwModel *model, const GArray *names)
{
  g_autoptr (GString) text = g_string_new (NULL);

  for (guint k = 0; k < names->len; k++)
    g_string_append_printf (text, k > 0 ? ",%s" : "%s",
                            bw_fit_name_text (model, g_array_index (names, BwFitName, k)));
  bw_settings_parse (setup, "fit", text->str, NULL);
}

void
bw_fit_setup_tidy (BwSettings *setup, const BwModel *model, const BwObserved *observed)
{
  g_autoptr (GArray) names = bw_fit_setup_unknowns (setup, model, NULL);
  g_autoptr (GPtrArray) measures = bw_fit_setup_measures (setup, model, observed, NULL);

  bw_fit_setup_set_unknowns (setup, model, names);
  bw_fit_setup_set_measures (setup, measures, observed);
}
