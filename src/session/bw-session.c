#include "session/bw-session.h"

#include "analysis/bw-assignment.h"
#include "base/bw-locale.h"
#include "session/bw-carry.h"
#include "session/bw-default-panes.h"
#include "session/bw-first-look.h"
#include "session/bw-session-private.h"

#include <math.h>

#define MAX_UNDO 500

static const char blank_text[] = "# No model yet\nstate blank_ = 0\nblank_' = 0\n";

struct _BwSession
{
  GObject parent_instance;
  BwSnapshot *now;
  BwSnapshot *saved; /* NULL where it never was */
  GPtrArray *past, *future;
  guint open_steps;
  gboolean step_recorded; /* the open step has its entry in the past */
};

G_DEFINE_FINAL_TYPE (BwSession, bw_session, G_TYPE_OBJECT)

static void
bw_session_finalize (GObject *object)
{
  BwSession *session = BW_SESSION (object);

  bw_snapshot_unref (session->now);
  g_clear_pointer (&session->saved, bw_snapshot_unref);
  g_ptr_array_unref (session->past);
  g_ptr_array_unref (session->future);
  G_OBJECT_CLASS (bw_session_parent_class)->finalize (object);
}

static void
bw_session_class_init (BwSessionClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = bw_session_finalize;
  g_signal_new ("changed", BW_TYPE_SESSION, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE, 1, G_TYPE_UINT);
}

static void
bw_session_init (BwSession *session)
{
  session->past = g_ptr_array_new_with_free_func ((GDestroyNotify) bw_snapshot_unref);
  session->future = g_ptr_array_new_with_free_func ((GDestroyNotify) bw_snapshot_unref);
}

BwSession *
bw_session_from_snapshot (BwSnapshot *snapshot)
{
  BwSession *session = g_object_new (BW_TYPE_SESSION, NULL);

  session->now = snapshot;
  session->saved = bw_snapshot_ref (snapshot);
  return session;
}

const BwSnapshot *
bw_session_get_snapshot (BwSession *session)
{
  return session->now;
}

BwSession *
bw_session_new (BwModel *model)
{
  BwSnapshot *snapshot = bw_snapshot_new (model);

  bw_snapshot_add_default_panes (snapshot);
  return bw_session_from_snapshot (snapshot);
}

BwSession *
bw_session_new_blank (void)
{
  g_autoptr (BwModel) model = bw_model_parse (blank_text, "", NULL, NULL);

  return bw_session_new (model);
}

gboolean
bw_session_is_blank (BwSession *session)
{
  return g_str_equal (session->now->written->text, blank_text);
}

BwSession *
bw_session_copy (BwSession *session)
{
  return bw_session_from_snapshot (bw_snapshot_ref (session->now));
}

static void
announce (BwSession *session, BwChange changes)
{
  g_signal_emit_by_name (session, "changed", (guint) (changes | BW_CHANGE_HISTORY));
}

void
bw_session_commit (BwSession *session, BwSnapshot *next)
{
  BwChange changes = bw_snapshot_compare (session->now, next);
  g_autoptr (BwSnapshot) previous = NULL;

  if (changes == 0)
    return;
  if ((changes & (BW_CHANGE_MODEL | BW_CHANGE_SETTINGS)) == BW_CHANGE_SETTINGS)
    next->panes_origin = BW_PANES_CHOSEN;
  if (!session->step_recorded && !bw_session_is_blank (session))
    g_ptr_array_add (session->past, bw_snapshot_ref (session->now));
  previous = session->now;
  session->now = bw_snapshot_ref (next);
  if (session->past->len > MAX_UNDO)
    g_ptr_array_remove_index (session->past, 0);
  session->step_recorded = session->open_steps > 0 && session->past->len > 0;
  g_ptr_array_set_size (session->future, 0);
  announce (session, changes);
}

gboolean
bw_session_awaits_first_look (BwSession *session)
{
  return session->now->panes_origin == BW_PANES_GUESSED && !bw_session_is_blank (session);
}

/* Takes @snapshot, and gives what is to stand in its place. */
static BwSnapshot *
correct_guess (BwSnapshot *snapshot, const BwSnapshot *informed)
{
  if (snapshot == NULL || snapshot->panes_origin != BW_PANES_GUESSED || snapshot->written != informed->written)
    return snapshot;

  BwSnapshot *corrected = bw_snapshot_copy (snapshot);

  bw_snapshot_copy_panes (corrected, informed);
  bw_snapshot_unref (snapshot);
  return corrected;
}

/* The history and the saved state get the same panes, so that neither undo nor the modified mark sees a change. */
static void
correct_guesses (BwSession *session, const BwSnapshot *informed)
{
  g_autoptr (BwSnapshot) before = bw_snapshot_ref (session->now);

  session->now = correct_guess (session->now, informed);
  session->saved = correct_guess (session->saved, informed);
  for (guint i = 0; i < session->past->len; i++)
    session->past->pdata[i] = correct_guess (session->past->pdata[i], informed);
  for (guint i = 0; i < session->future->len; i++)
    session->future->pdata[i] = correct_guess (session->future->pdata[i], informed);
  announce (session, bw_snapshot_compare (before, session->now));
}

void
bw_session_take_first_look (BwSession *session, const BwJob *job)
{
  if (!bw_session_awaits_first_look (session))
    return;

  g_autoptr (BwSnapshot) informed = bw_snapshot_copy (session->now);
  const BwFirstLook look = bw_first_look_take (informed, job);

  if (bw_job_is_cancelled (job))
    return;
  bw_snapshot_follow_first_look (informed, &look);
  correct_guesses (session, informed);
}

void
bw_session_adopt_first_look (BwSession *session, BwSession *informed)
{
  if (informed->now->panes_origin == BW_PANES_INFORMED)
    correct_guesses (session, informed->now);
}

BwModel *
bw_session_get_model (BwSession *session)
{
  return bw_kernel_get_model (session->now->kernel);
}

BwKernel *
bw_session_get_kernel (BwSession *session)
{
  return session->now->kernel;
}

void
bw_session_set_model (BwSession *session, BwModel *model)
{
  g_autoptr (BwSnapshot) next = bw_snapshot_with_model (session->now, model);

  bw_session_commit (session, next);
}

gboolean
bw_session_set_text (BwSession *session, const char *text, BwPlace *place, GError **error)
{
  g_autoptr (BwModel) model = bw_model_parse (text, _ ("Equations"), place, error);

  if (model != NULL)
    bw_session_set_model (session, model);
  return model != NULL;
}

const double *
bw_session_get_parameters (BwSession *session)
{
  return session->now->parameters;
}

void
bw_session_set_parameter (BwSession *session, guint parameter, double value)
{
  g_autoptr (BwSnapshot) next = bw_snapshot_copy (session->now);

  g_return_if_fail (parameter < next->written->n_parameters && isfinite (value));
  next->parameters[parameter] = value == 0 ? 0 : value; /* a file does not keep −0 */
  bw_session_commit (session, next);
}

void
bw_session_reset_parameter (BwSession *session, guint parameter)
{
  g_return_if_fail (parameter < session->now->written->n_parameters);
  bw_session_set_parameter (session, parameter, session->now->written->parameters[parameter].value);
}

void
bw_session_reset (BwSession *session)
{
  g_autoptr (BwSnapshot) next = bw_snapshot_copy (session->now);
  g_autofree const char **none = g_new0 (const char *, next->written->n_listed);

  g_free (next->parameters);
  next->parameters = bw_model_default_parameters (next->written);
  bw_snapshot_set_initials (next, none, NULL);
  bw_session_commit (session, next);
}

const char *
bw_session_get_initial (BwSession *session, guint state)
{
  g_return_val_if_fail (state < session->now->written->n_listed, NULL);
  return bw_session_get_model (session)->states[state].initial_text;
}

gboolean
bw_session_set_initial (BwSession *session, guint state, const char *expression, GError **error)
{
  g_autoptr (BwSnapshot) next = bw_snapshot_copy (session->now);

  g_return_val_if_fail (state < next->written->n_listed, FALSE);
  if (!bw_snapshot_set_initial (next, state, expression, error))
    return FALSE;
  bw_session_commit (session, next);
  return TRUE;
}

gboolean
bw_session_assign_parameter (BwSession *session, const char *assignment, GError **error)
{
  guint parameter;
  double value;

  if (!bw_assignment_parse_parameter (session->now->written, assignment, &parameter, &value, error))
    return FALSE;
  bw_session_set_parameter (session, parameter, value);
  return TRUE;
}

gboolean
bw_session_assign_initial (BwSession *session, const char *assignment, GError **error)
{
  g_autofree char *name = NULL;
  g_autofree char *expression = NULL;
  int state;

  if (!bw_assignment_split (assignment, &name, &expression, error))
    return FALSE;
  if (bw_model_find_parameter (session->now->written, name, NULL) >= 0)
    {
      g_set_error (error, BW_ERROR, BW_ERROR_VALUE, _ ("“%s” is a parameter, and has no initial value"), name);
      return FALSE;
    }
  state = bw_model_find_state (session->now->written, name, error);
  return state >= 0 && bw_session_set_initial (session, state, expression, error);
}

guint
bw_session_get_n_panes (BwSession *session)
{
  return session->now->n_panes;
}

const BwSettings *
bw_session_get_pane (BwSession *session, guint pane)
{
  g_return_val_if_fail (pane < session->now->n_panes, NULL);
  return session->now->panes[pane];
}

void
bw_session_set_pane (BwSession *session, guint pane, const BwSettings *settings)
{
  g_autoptr (BwSnapshot) next = bw_snapshot_copy (session->now);

  g_return_if_fail (pane <= next->n_panes && pane < BW_MAX_PANES);
  bw_settings_free (next->panes[pane]);
  next->panes[pane] = bw_settings_convert (settings, bw_settings_get_analysis (settings), next->written);
  next->n_panes = MAX (next->n_panes, pane + 1);
  bw_session_commit (session, next);
}

void
bw_session_set_pane_analysis (BwSession *session, guint pane, const BwAnalysis *analysis)
{
  g_autoptr (BwSettings) settings = bw_session_suggest_settings (session, analysis);

  if (pane >= session->now->n_panes || bw_settings_get_analysis (session->now->panes[pane]) != analysis)
    bw_session_set_pane (session, pane, settings);
}

gboolean
bw_session_set_pane_setting (BwSession *session, guint pane, const char *key, const char *text, GError **error)
{
  g_autoptr (BwSnapshot) next = bw_snapshot_copy (session->now);

  g_return_val_if_fail (pane < next->n_panes, FALSE);
  if (!bw_settings_parse (next->panes[pane], key, text, error))
    return FALSE;
  bw_session_commit (session, next);
  return TRUE;
}

void
bw_session_set_n_panes (BwSession *session, guint count)
{
  g_autoptr (BwSnapshot) next = bw_snapshot_copy (session->now);

  g_return_if_fail (count >= 1 && count <= BW_MAX_PANES);
  for (; next->n_panes > count; next->n_panes--)
    g_clear_pointer (&next->panes[next->n_panes - 1], bw_settings_free);
  for (; next->n_panes < count; next->n_panes++)
    next->panes[next->n_panes] = bw_snapshot_suggest_pane (next);
  bw_session_commit (session, next);
}

void
bw_session_remove_pane (BwSession *session, guint pane)
{
  g_autoptr (BwSnapshot) next = bw_snapshot_copy (session->now);

  g_return_if_fail (pane < next->n_panes && next->n_panes > 1);
  bw_settings_free (next->panes[pane]);
  for (guint i = pane + 1; i < next->n_panes; i++)
    next->panes[i - 1] = next->panes[i];
  next->panes[--next->n_panes] = NULL;
  bw_session_commit (session, next);
}

BwSettings *
bw_session_suggest_settings (BwSession *session, const BwAnalysis *analysis)
{
  for (guint i = 0; i < session->now->n_panes; i++)
    if (bw_settings_get_analysis (session->now->panes[i]) == analysis)
      return bw_settings_copy (session->now->panes[i]);
  return bw_snapshot_suggest_settings (session->now, analysis);
}

const BwSettings *
bw_session_get_findings (BwSession *session)
{
  return session->now->findings;
}

void
bw_session_set_findings (BwSession *session, const BwSettings *settings)
{
  g_autoptr (BwSnapshot) next = bw_snapshot_copy (session->now);

  bw_settings_free (next->findings);
  next->findings = bw_settings_convert (settings, bw_settings_get_analysis (session->now->findings), next->written);
  bw_session_commit (session, next);
}

BwObserved *
bw_session_get_observed (BwSession *session)
{
  return session->now->observed;
}

void
bw_session_set_observed (BwSession *session, BwObserved *observed)
{
  g_autoptr (BwSnapshot) next = bw_snapshot_copy (session->now);

  g_clear_pointer (&next->observed, bw_observed_unref);
  next->observed = observed != NULL ? bw_observed_ref (observed) : NULL;
  bw_session_commit (session, next);
}

const BwNotes *
bw_session_get_notes (BwSession *session)
{
  return session->now->notes;
}

const char *
bw_session_get_title (BwSession *session)
{
  const BwSnapshot *now = session->now;
  const char *title = now->notes != NULL && now->notes->title != NULL ? now->notes->title : now->written->title;

  return title != NULL ? bw_locale_translate (title) : _ ("Untitled model");
}

BwInput *
bw_session_new_input (BwSession *session, const BwSettings *settings, BwWants wants, GError **error)
{
  const BwSnapshot *now = session->now;
  const BwSettings *sweeping = bw_snapshot_find_setting (now, "vary");
  const BwAnalysis *analysis = bw_settings_get_analysis (settings);
  g_autoptr (BwSettings) own = bw_settings_get_model (settings) == now->written
                                   ? bw_settings_copy (settings)
                                   : bw_settings_convert (settings, analysis, now->written);

  if (analysis == bw_settings_get_analysis (now->findings) && !bw_settings_has (own, "vary") && sweeping != NULL)
    bw_settings_set_sweep (own, "vary", bw_settings_get_sweep (sweeping, "vary"));

  BwInput *input = bw_input_new (now->kernel, now->parameters, own, now->observed, wants, error);

  if (input != NULL)
    bw_input_offer_fit (input, now->fit_setup,
                        now->shown_fit < now->fits->len ? now->fits->pdata[now->shown_fit] : NULL);
  return input;
}

void
bw_session_begin_step (BwSession *session)
{
  session->open_steps++;
}

void
bw_session_end_step (BwSession *session)
{
  g_return_if_fail (session->open_steps > 0);
  if (--session->open_steps > 0 || !session->step_recorded)
    return;
  session->step_recorded = FALSE;

  /* A drag that ends where it began is no step. */
  if (bw_snapshot_compare (session->past->pdata[session->past->len - 1], session->now) == 0)
    {
      g_ptr_array_set_size (session->past, session->past->len - 1);
      announce (session, 0);
    }
}

gboolean
bw_session_can_undo (BwSession *session)
{
  return session->past->len > 0;
}

gboolean
bw_session_can_redo (BwSession *session)
{
  return session->future->len > 0;
}

static void
travel (BwSession *session, GPtrArray *from, GPtrArray *to)
{
  BwSnapshot *previous = session->now;

  if (from->len == 0)
    return;
  session->now = g_ptr_array_steal_index (from, from->len - 1);
  session->step_recorded = FALSE;
  g_ptr_array_add (to, previous);
  announce (session, bw_snapshot_compare (previous, session->now));
}

void
bw_session_undo (BwSession *session)
{
  travel (session, session->past, session->future);
}

void
bw_session_redo (BwSession *session)
{
  travel (session, session->future, session->past);
}

gboolean
bw_session_is_modified (BwSession *session)
{
  return session->saved == NULL || bw_snapshot_compare (session->saved, session->now) != 0;
}

void
bw_session_mark_saved (BwSession *session, BwSession *saved)
{
  g_clear_pointer (&session->saved, bw_snapshot_unref);
  session->saved = saved != NULL ? bw_snapshot_ref (saved->now) : NULL;
  announce (session, 0);
}
