#include "app/bw-baseline.h"

#define KEY "bw-baseline"

void
bw_baseline_record (BwSession *session)
{
  if (bw_session_get_notes (session) != NULL)
    g_object_set_data_full (G_OBJECT (session), KEY, bw_session_copy (session), g_object_unref);
}

double
bw_baseline_get_parameter (BwSession *session, guint parameter)
{
  BwSession *example = g_object_get_data (G_OBJECT (session), KEY);
  const BwParameter *declared = &bw_session_get_model (session)->parameters[parameter];
  int index = example != NULL ? bw_model_find_parameter (bw_session_get_model (example), declared->name, NULL) : -1;

  return index >= 0 && bw_session_get_model (example)->parameters[index].value == declared->value
             ? bw_session_get_parameters (example)[index]
             : declared->value;
}

void
bw_baseline_restore (BwSession *session)
{
  BwSession *example = g_object_get_data (G_OBJECT (session), KEY);

  bw_session_begin_step (session);
  bw_session_reset (session);
  for (guint i = 0; example != NULL && i < bw_session_get_model (session)->n_parameters; i++)
    bw_session_set_parameter (session, i, bw_baseline_get_parameter (session, i));
  if (example != NULL && g_str_equal (bw_session_get_model (example)->text, bw_session_get_model (session)->text))
    for (guint i = 0; i < bw_session_get_model (session)->n_listed; i++)
      bw_session_set_initial (session, i, bw_session_get_initial (example, i), NULL);
  bw_session_end_step (session);
}
