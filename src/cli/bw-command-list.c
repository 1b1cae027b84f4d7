/* budworm-cli models, and budworm-cli check EXAMPLE */
#include "base/bw-locale.h"
#include "cli/bw-commands.h"
#include "cli/bw-console.h"
#include "cli/bw-subject.h"
#include "plot/bw-label.h"
#include "session/bw-bundled.h"
#include "session/bw-claims.h"
#include "session/bw-session-file.h"

#include <math.h>

/* Takes @json. */
static gboolean
deliver (const BwOptions *options, BwJson *json, GError **error)
{
  g_autofree char *text = bw_json_finish (json);

  for (guint i = 0; i < options->outputs->len; i++)
    if (!bw_outputs_write_text (options->outputs->pdata[i], text, error))
      return FALSE;
  return options->outputs->len > 0 || bw_console_print (text, error);
}

static void
write_text (BwJson *json, const char *key, const char *text)
{
  g_autofree char *plain = bw_label_to_plain (bw_locale_translate (text));

  if (text != NULL)
    bw_json_string (json, key, plain);
}

static gboolean
write_bundled (BwJson *json, const char *key, BwBundledKind kind, GError **error)
{
  g_auto (GStrv) names = bw_bundled_list (kind);

  bw_json_begin_array (json, key);
  for (GStrv name = names; *name != NULL; name++)
    {
      g_autoptr (BwSession) session = bw_session_open (*name, NULL, error);

      if (session == NULL)
        return FALSE;
      bw_json_begin_object (json, NULL);
      bw_json_string (json, "name", *name);
      write_text (json, "title", bw_session_get_title (session));
      if (kind == BW_BUNDLED_EXAMPLE && bw_session_get_notes (session) != NULL)
        write_text (json, "group", bw_session_get_notes (session)->group);
      else
        write_text (json, "source", bw_session_get_model (session)->source);
      bw_json_end (json);
    }
  bw_json_end (json);
  return TRUE;
}

gboolean
bw_command_models (const BwOptions *options, GError **error)
{
  g_autoptr (BwJson) json = bw_json_new ();

  return bw_outputs_check (options, ".json", FALSE, error)
         && write_bundled (json, "models", BW_BUNDLED_MODEL, error)
         && write_bundled (json, "examples", BW_BUNDLED_EXAMPLE, error)
         && deliver (options, g_steal_pointer (&json), error);
}

static void
write_outcome (BwJson *json, const BwClaimOutcome *outcome)
{
  bw_json_begin_object (json, NULL);
  write_text (json, "label", outcome->claim->label);
  bw_json_string (json, "printed", outcome->claim->printed);
  if (isnan (outcome->value))
    bw_json_string (json, outcome->verdict == BW_CLAIM_MISSING ? "message" : "computed", outcome->text);
  else
    bw_json_number (json, "computed", outcome->value);
  bw_json_string (json, "verdict", bw_claim_verdict_name (outcome->verdict));
  write_text (json, "reason", outcome->claim->reason);
  bw_json_end (json);
}

gboolean
bw_command_check (const BwOptions *options, GError **error)
{
  g_autoptr (BwSession) session =
      bw_outputs_check (options, ".json", FALSE, error) ? bw_subject_open (options, error) : NULL;
  g_autoptr (GArray) outcomes = NULL;
  BwClaimVerdict worst = BW_CLAIM_AGREES;
  BwProgress progress;
  BwJson *json;

  if (session == NULL || !bw_subject_adjust (session, options, error)
      || !bw_require (bw_session_get_notes (session) != NULL, _ ("Only an example has printed values to check"),
                      error))
    return FALSE;
  bw_progress_begin (&progress, "check", options->threads);
  outcomes = bw_claims_check (session, &progress.job);
  bw_progress_end (&progress);
  for (guint i = 0; i < outcomes->len; i++)
    worst = MAX (worst, g_array_index (outcomes, BwClaimOutcome, i).verdict);
  json = bw_json_new ();
  bw_json_string (json, "status", worst <= BW_CLAIM_MISPRINT ? "ok" : bw_claim_verdict_name (worst));
  bw_json_begin_array (json, "claims");
  for (guint i = 0; i < outcomes->len; i++)
    write_outcome (json, &g_array_index (outcomes, BwClaimOutcome, i));
  return deliver (options, json, error);
}
