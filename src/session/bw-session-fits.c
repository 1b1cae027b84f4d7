#include "session/bw-session-fits.h"

#include "base/bw-error.h"
#include "base/bw-number.h"
#include "session/bw-carry.h"
#include "session/bw-session-private.h"

#include <glib/gi18n.h>

const BwSettings *
bw_session_get_fit_setup (BwSession *session)
{
  return bw_session_get_snapshot (session)->fit_setup;
}

void
bw_session_set_fit_setup (BwSession *session, const BwSettings *setup)
{
  g_autoptr (BwSnapshot) next = bw_snapshot_copy (bw_session_get_snapshot (session));

  bw_settings_free (next->fit_setup);
  next->fit_setup = bw_settings_convert (setup, bw_settings_get_analysis (setup), next->written);
  bw_session_commit (session, next);
}

BwFitRecord *
bw_session_get_fit (BwSession *session, guint index)
{
  const GPtrArray *fits = bw_session_get_snapshot (session)->fits;

  return index < fits->len ? fits->pdata[index] : NULL;
}

guint
bw_session_get_shown_fit (BwSession *session)
{
  return bw_session_get_snapshot (session)->shown_fit;
}

void
bw_session_show_fit (BwSession *session, guint index)
{
  g_autoptr (BwSnapshot) next = bw_snapshot_copy (bw_session_get_snapshot (session));

  g_return_if_fail (index < next->fits->len);
  next->shown_fit = index;
  bw_session_commit (session, next);
}

gboolean
bw_session_add_fit (BwSession *session, BwFitRecord *fit, GError **error)
{
  g_autoptr (BwSnapshot) next = bw_snapshot_copy (bw_session_get_snapshot (session));

  if (next->fits->len >= BW_MAX_FITS)
    {
      g_set_error (error, BW_ERROR, BW_ERROR_LIMIT, _ ("A session keeps at most %d fits. Remove one first."),
                   BW_MAX_FITS);
      return FALSE;
    }
  next->shown_fit = next->fits->len;
  g_ptr_array_add (next->fits, bw_fit_record_ref (fit));
  bw_session_commit (session, next);
  return TRUE;
}

void
bw_session_remove_fit (BwSession *session, guint index)
{
  g_autoptr (BwSnapshot) next = bw_snapshot_copy (bw_session_get_snapshot (session));

  g_return_if_fail (index < next->fits->len);
  g_ptr_array_remove_index (next->fits, index);
  next->shown_fit -= next->shown_fit > 0 && next->shown_fit >= index;
  bw_session_commit (session, next);
}

void
bw_session_apply_fit (BwSession *session)
{
  const BwSnapshot *now = bw_session_get_snapshot (session);
  const BwFitRecord *fit = bw_session_get_fit (session, now->shown_fit);

  g_return_if_fail (fit != NULL);

  g_autoptr (BwModel) written =
      g_str_equal (fit->model->text, now->written->text) ? NULL : bw_model_parse (fit->model->text, "", NULL, NULL);
  g_autoptr (BwSnapshot) next = written != NULL ? bw_snapshot_with_model (now, written) : bw_snapshot_copy (now);
  g_autoptr (BwModel) fitted = bw_fit_record_apply (fit, NULL, next->parameters);
  g_autofree const char **initial = g_new (const char *, fitted->n_listed);
  double origin;

  for (guint i = 0; i < fitted->n_listed; i++)
    initial[i] = fitted->states[i].initial_text;
  bw_snapshot_set_initials (next, initial, NULL);
  if (next->observed != NULL && bw_settings_has (fit->setup, "origin")
      && bw_number_parse (bw_settings_get_text (fit->setup, "origin"), &origin))
    {
      g_autoptr (BwObserved) before = next->observed;

      next->observed = bw_observed_with_view (before, before->column, before->scale, 0 - origin);
    }
  bw_session_commit (session, next);
}
