/* budworm-cli convert MODEL -o FILE */
#include "cli/bw-commands.h"
#include "cli/bw-subject.h"
#include "session/bw-file.h"
#include "session/bw-session-file.h"

gboolean
bw_command_convert (const BwOptions *options, GError **error)
{
  g_autoptr (BwSession) session =
      bw_outputs_check (options, ".model .ode .budworm", TRUE, error) ? bw_subject_open (options, error) : NULL;

  if (session == NULL || !bw_subject_adjust (session, options, error))
    return FALSE;
  for (guint i = 0; i < options->outputs->len; i++)
    {
      const char *path = options->outputs->pdata[i];
      g_autofree char *text = NULL;

      if (bw_file_has_extension (path, ".budworm"))
        text = bw_session_to_text (session);
      else
        text = bw_file_has_extension (path, ".ode") ? bw_session_to_xppaut (session, error)
                                                    : bw_session_to_model_text (session, error);
      if (text == NULL || !bw_outputs_write_text (path, text, error))
        return FALSE;
    }
  return TRUE;
}
