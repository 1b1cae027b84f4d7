#include "session/bw-carry.h"

#include "session/bw-default-panes.h"

/* Gives the number of names that the two models share. */
static guint
carry_values (BwSnapshot *to, const BwSnapshot *from)
{
  guint shared = 0;

  for (guint i = 0; i < from->written->n_parameters; i++)
    {
      const BwParameter *old = &from->written->parameters[i];
      int index = bw_model_find_parameter (to->written, old->name, NULL);

      shared += index >= 0;
      if (index >= 0 && to->parameters[index] == old->value)
        to->parameters[index] = from->parameters[i];
    }
  for (guint i = 0; i < from->written->n_listed; i++)
    {
      const BwState *old = &from->written->states[i];
      int index = bw_model_find_state (to->written, old->name, NULL);

      shared += index >= 0;
      if (index >= 0 && bw_snapshot_get_initial (from, i) != NULL
          && g_strcmp0 (to->written->states[index].initial_text, old->initial_text) == 0)
        bw_snapshot_set_initial (to, index, bw_snapshot_get_initial (from, i), NULL);
    }
  return shared;
}

/* A sweep over a parameter's whole range follows that range, and one whose parameter has gone moves to another. */
static BwSettings *
carry_settings (const BwSettings *settings, const BwModel *old, BwModel *model)
{
  BwSettings *carried = bw_settings_convert (settings, bw_settings_get_analysis (settings), model);
  const char *const keys[] = { "vary", "vary2" };

  for (guint i = 0; i < G_N_ELEMENTS (keys); i++)
    if (bw_settings_has (carried, keys[i]))
      {
        BwSweep sweep = bw_settings_get_sweep (settings, keys[i]);
        const BwParameter *parameter = &old->parameters[sweep.parameter];

        if (sweep.lo == parameter->lo && sweep.hi == parameter->hi)
          bw_settings_parse (carried, keys[i], parameter->name, NULL);
      }
    else if (bw_settings_has (settings, keys[i]))
      bw_settings_default_delay_sweep (carried, keys[i]);
  return carried;
}

static void
carry_panes (BwSnapshot *to, const BwSnapshot *from)
{
  for (guint i = 0; i < from->n_panes; i++)
    if (bw_analysis_applies (bw_settings_get_analysis (from->panes[i]), to->written, NULL))
      to->panes[to->n_panes++] = carry_settings (from->panes[i], from->written, to->written);

  /* A view that no longer applies gives its place to one that does. */
  for (guint i = 0; i < from->n_panes; i++)
    if (!bw_analysis_applies (bw_settings_get_analysis (from->panes[i]), to->written, NULL))
      {
        BwSettings *other = bw_snapshot_suggest_pane (to);

        for (guint j = to->n_panes++; j > i; j--)
          to->panes[j] = to->panes[j - 1];
        to->panes[i] = other;
      }
}

BwSnapshot *
bw_snapshot_with_model (const BwSnapshot *snapshot, BwModel *model)
{
  BwSnapshot *next = bw_snapshot_new (model);

  next->observed = snapshot->observed != NULL ? bw_observed_ref (snapshot->observed) : NULL;
  bw_snapshot_copy_fits (next, snapshot);
  if (carry_values (next, snapshot) == 0)
    {
      bw_snapshot_add_default_panes (next);
      return next;
    }
  carry_panes (next, snapshot);
  next->panes_origin = snapshot->panes_origin == BW_PANES_CHOSEN ? BW_PANES_CHOSEN : BW_PANES_GUESSED;
  bw_settings_free (next->findings);
  next->findings = carry_settings (snapshot->findings, snapshot->written, model);
  next->notes = snapshot->notes != NULL ? bw_notes_ref (snapshot->notes) : NULL;
  return next;
}
