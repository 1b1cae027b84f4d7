#include "session/bw-snapshot.h"

BwSnapshot *
bw_snapshot_new (BwModel *model)
{
  BwSnapshot *snapshot = g_atomic_rc_box_new0 (BwSnapshot);

  snapshot->written = bw_model_ref (model);
  snapshot->kernel = bw_kernel_new (model);
  snapshot->parameters = bw_model_default_parameters (model);
  snapshot->findings = bw_settings_new (bw_analysis_find ("findings", NULL), model);
  snapshot->fit_setup = bw_settings_new (bw_analysis_find ("fit", NULL), model);
  snapshot->fits = g_ptr_array_new_with_free_func ((GDestroyNotify) bw_fit_record_unref);
  return snapshot;
}

BwSnapshot *
bw_snapshot_copy (const BwSnapshot *snapshot)
{
  BwSnapshot *copy = g_atomic_rc_box_new0 (BwSnapshot);

  copy->written = bw_model_ref (snapshot->written);
  copy->kernel = bw_kernel_ref (snapshot->kernel);
  copy->parameters = g_memdup2 (snapshot->parameters, snapshot->written->n_parameters * sizeof (double));
  bw_snapshot_copy_panes (copy, snapshot);
  copy->findings = bw_settings_copy (snapshot->findings);
  copy->fits = g_ptr_array_new_with_free_func ((GDestroyNotify) bw_fit_record_unref);
  bw_snapshot_copy_fits (copy, snapshot);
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
  bw_settings_free (snapshot->fit_setup);
  g_ptr_array_unref (snapshot->fits);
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

  for (guint i = 0; i < snapshot->written->n_listed; i++)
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
  g_autofree const char **expressions = g_new (const char *, snapshot->written->n_listed);
  g_autofree char *trimmed = g_strstrip (g_strdup (expression != NULL ? expression : ""));

  for (guint i = 0; i < snapshot->written->n_listed; i++)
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

int
bw_snapshot_find_pane (const BwSnapshot *snapshot, const char *name)
{
  for (guint i = 0; i < snapshot->n_panes; i++)
    if (g_str_equal (bw_settings_get_analysis (snapshot->panes[i])->name, name))
      return (int) i;
  return -1;
}

void
bw_snapshot_copy_panes (BwSnapshot *snapshot, const BwSnapshot *source)
{
  for (guint i = 0; i < BW_MAX_PANES; i++)
    {
      bw_settings_free (snapshot->panes[i]);
      snapshot->panes[i] = i < source->n_panes ? bw_settings_copy (source->panes[i]) : NULL;
    }
  snapshot->n_panes = source->n_panes;
  snapshot->panes_origin = source->panes_origin;
}

void
bw_snapshot_copy_fits (BwSnapshot *snapshot, const BwSnapshot *source)
{
  bw_settings_free (snapshot->fit_setup);
  snapshot->fit_setup =
      bw_settings_convert (source->fit_setup, bw_settings_get_analysis (source->fit_setup), snapshot->written);
  for (guint i = 0; i < source->fits->len; i++)
    g_ptr_array_add (snapshot->fits, bw_fit_record_ref (source->fits->pdata[i]));
  snapshot->shown_fit = source->shown_fit;
}

static gboolean
have_same_fits (const BwSnapshot *a, const BwSnapshot *b)
{
  gboolean are_same = bw_settings_equal (a->fit_setup, b->fit_setup) && a->fits->len == b->fits->len
                      && a->shown_fit == b->shown_fit;

  for (guint i = 0; are_same && i < a->fits->len; i++)
    are_same = a->fits->pdata[i] == b->fits->pdata[i];
  return are_same;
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
  for (guint i = 0; i < a->written->n_listed && a->kernel != b->kernel; i++)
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
  if (!have_same_fits (a, b))
    changes |= BW_CHANGE_FIT;
  return changes;
}
