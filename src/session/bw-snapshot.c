#include "session/bw-snapshot.h"

BwSnapshot *
bw_snapshot_new (BwModel *model)
{
  BwSnapshot *snapshot = g_atomic_rc_box_new0 (BwSnapshot);

  snapshot->written = bw_model_ref (model);
  snapshot->kernel = bw_kernel_new (model);
  snapshot->parameters = bw_model_default_parameters (model);
  snapshot->findings = bw_settings_new (bw_analysis_find ("findings", NULL), model);
  return snapshot;
}

BwSnapshot *
bw_snapshot_copy (const BwSnapshot *snapshot)
{
  BwSnapshot *copy = g_atomic_rc_box_new0 (BwSnapshot);

  copy->written = bw_model_ref (snapshot->written);
  copy->kernel = bw_kernel_ref (snapshot->kernel);
  copy->parameters = g_memdup2 (snapshot->parameters, snapshot->written->n_parameters * sizeof (double));
  for (; copy->n_panes < snapshot->n_panes; copy->n_panes++)
    copy->panes[copy->n_panes] = bw_settings_copy (snapshot->panes[copy->n_panes]);
  copy->findings = bw_settings_copy (snapshot->findings);
  copy->observed = snapshot->observed != NULL ? bw_observed_ref (snapshot->observed) : NULL;
  copy->notes = snapshot->notes != NULL ? bw_notes_ref (snapshot->notes) : NULL;
  return copy;
}

BwSnapshot *
bw_snapshot_ref (BwSnapshot *snapshot)
{
  return g_atomic_rc_box_acquire (snapshot);
}

static void
clear_snapshot (gpointer data)
{
  BwSnapshot *snapshot = data;

  bw_model_unref (snapshot->written);
  bw_kernel_unref (snapshot->kernel);
  g_free (snapshot->parameters);
  for (guint i = 0; i < snapshot->n_panes; i++)
    bw_settings_free (snapshot->panes[i]);
  bw_settings_free (snapshot->findings);
  g_clear_pointer (&snapshot->observed, bw_observed_unref);
  g_clear_pointer (&snapshot->notes, bw_notes_unref);
}

void
bw_snapshot_unref (BwSnapshot *snapshot)
{
  g_atomic_rc_box_release_full (snapshot, clear_snapshot);
}

const char *
bw_snapshot_get_initial (const BwSnapshot *snapshot, guint state)
{
  const char *text = bw_kernel_get_model (snapshot->kernel)->states[state].initial_text;

  return g_strcmp0 (text, snapshot->written->states[state].initial_text) != 0 ? text : NULL;
}

gboolean
bw_snapshot_set_initials (BwSnapshot *snapshot, const char *const *expressions, GError **error)
{
  g_autoptr (BwModel) model = NULL;
  gboolean any = FALSE;

  for (guint i = 0; i < snapshot->written->n_states; i++)
    any |= expressions[i] != NULL;
  model = any ? bw_model_with_initial (snapshot->written, expressions, error) : bw_model_ref (snapshot->written);
  if (model == NULL)
    return FALSE;
  if (model != bw_kernel_get_model (snapshot->kernel))
    {
      bw_kernel_unref (snapshot->kernel);
      snapshot->kernel = bw_kernel_new (model);
    }
  return TRUE;
}

gboolean
bw_snapshot_set_initial (BwSnapshot *snapshot, guint state, const char *expression, GError **error)
{
  g_autofree const char **expressions = g_new (const char *, snapshot->written->n_states);
  g_autofree char *trimmed = g_strstrip (g_strdup (expression != NULL ? expression : ""));

  for (guint i = 0; i < snapshot->written->n_states; i++)
    expressions[i] = bw_snapshot_get_initial (snapshot, i);
  expressions[state] = *trimmed != '\0' ? trimmed : NULL;
  return bw_snapshot_set_initials (snapshot, expressions, error);
}

const BwSettings *
bw_snapshot_find_setting (const BwSnapshot *snapshot, const char *key)
{
  for (guint i = 0; i < snapshot->n_panes; i++)
    if (bw_settings_has (snapshot->panes[i], key))
      return snapshot->panes[i];
  return NULL;
}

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
  for (guint i = 0; i < from->written->n_states; i++)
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
  if (carry_values (next, snapshot) == 0)
    {
      bw_snapshot_add_default_panes (next);
      return next;
    }
  carry_panes (next, snapshot);
  bw_settings_free (next->findings);
  next->findings = carry_settings (snapshot->findings, snapshot->written, model);
  next->notes = snapshot->notes != NULL ? bw_notes_ref (snapshot->notes) : NULL;
  return next;
}

static BwChange
compare_values (const BwSnapshot *a, const BwSnapshot *b)
{
  BwChange changes = 0;

  if (a->written != b->written && !g_str_equal (a->written->text, b->written->text))
    return BW_CHANGE_MODEL | BW_CHANGE_PARAMETERS | BW_CHANGE_INITIAL | BW_CHANGE_SETTINGS;
  for (guint i = 0; i < a->written->n_parameters; i++)
    if (a->parameters[i] != b->parameters[i])
      changes |= BW_CHANGE_PARAMETERS;
  for (guint i = 0; i < a->written->n_states && a->kernel != b->kernel; i++)
    if (g_strcmp0 (bw_snapshot_get_initial (a, i), bw_snapshot_get_initial (b, i)) != 0)
      changes |= BW_CHANGE_INITIAL;
  return changes;
}

BwChange
bw_snapshot_compare (const BwSnapshot *a, const BwSnapshot *b)
{
  BwChange changes = compare_values (a, b);

  for (guint i = 0; i < MAX (a->n_panes, b->n_panes); i++)
    if (a->n_panes != b->n_panes
        || bw_settings_get_analysis (a->panes[i]) != bw_settings_get_analysis (b->panes[i]))
      changes |= BW_CHANGE_PANES | BW_CHANGE_SETTINGS;
    else if (!bw_settings_equal (a->panes[i], b->panes[i]))
      changes |= BW_CHANGE_SETTINGS;
  if (!bw_settings_equal (a->findings, b->findings))
    changes |= BW_CHANGE_SETTINGS;
  if (a->observed != b->observed && !bw_observed_equal (a->observed, b->observed))
    changes |= BW_CHANGE_OBSERVED;
  return changes;
}
