/* Reads "global SIGN CONDITION {x=…; y=…}". */
#include "xppaut/bw-ode.h"

#include <glib/gi18n.h>
#include <string.h>

static void
read_updates (BwOde *ode, BwOdeEntry *event, const char *list)
{
  g_autofree char *inside = g_strndup (list, strcspn (list, "}"));
  g_auto (GStrv) parts = g_strsplit (inside, ";", -1);

  event->updates = g_array_new (FALSE, FALSE, sizeof (BwOdeUpdate));
  for (guint k = 0; parts[k] != NULL; k++)
    {
      const char *equals = strchr (parts[k], '=');

      if (equals != NULL)
        {
          const BwOdeUpdate update = { .name =
                                           g_strstrip (bw_ode_keep (ode, g_strndup (parts[k], equals - parts[k]))),
                                       .text = bw_ode_keep (ode, g_strdup (equals + 1)) };

          g_array_append_val (event->updates, update);
        }
      else if (*g_strstrip (parts[k]) != '\0')
        bw_ode_fail (ode, BW_ERROR_SYNTAX, _ ("Expected “global sign condition {name=formula; …}”"));
    }
}

void
bw_ode_read_event (BwOde *ode, const char *text)
{
  char *after_sign;
  const double sign = g_ascii_strtod (text, &after_sign);
  const char *list = strrchr (text, '{');

  if (after_sign == text || after_sign[strspn (after_sign, " {")] == '\0'
      || after_sign + strspn (after_sign, " ") == list || (sign != 1 && sign != 0 && sign != -1))
    {
      bw_ode_fail (ode, BW_ERROR_SYNTAX, _ ("Expected “global sign condition {name=formula; …}”"));
      return;
    }

  BwOdeEntry *event = bw_ode_add_entry (ode, BW_ODE_EVENT, "global");

  event->value = sign;
  event->text = g_strdelimit (bw_ode_keep (ode, g_strndup (after_sign, list - after_sign)), "{}", ' ');
  read_updates (ode, event, list + 1);
}

void
bw_ode_settle_event (BwOde *ode, BwOdeEntry *event)
{
  event->skipped = TRUE;
  for (guint k = 0; k < event->updates->len && !ode->error; k++)
    {
      BwOdeUpdate *update = &g_array_index (event->updates, BwOdeUpdate, k);
      BwOdeEntry *target = bw_ode_find (ode, update->name);

      if (target != NULL && (target->kind == BW_ODE_STATE || target->kind == BW_ODE_PARAMETER))
        {
          if (target->kind == BW_ODE_PARAMETER && !target->switched)
            bw_ode_notice (ode, _ ("An event changes %s, so it is a state in the model."), target->name);
          target->switched = target->kind == BW_ODE_PARAMETER;
          update->target = target;
          update->formula = bw_ode_parse_formula (ode, update->text, NULL);
          event->skipped = FALSE;
        }
      else if (g_ascii_strcasecmp (update->name, "arret") == 0)
        bw_ode_notice (ode, _ ("“arret” was skipped: the run goes on past this event."));
      else if (g_ascii_strcasecmp (update->name, "out_put") != 0
               && g_ascii_strcasecmp (update->name, "no_interp") != 0)
        bw_ode_fail (ode, BW_ERROR_VALUE, _ ("An event can change a variable or a parameter, and “%s” is neither"),
                     update->name);
    }
}
