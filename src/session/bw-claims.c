#include "session/bw-claims.h"

#include "base/bw-number.h"
#include "session/bw-json-path.h"
#include "session/bw-json-reader.h"

#include <math.h>

const char *
bw_claim_verdict_name (BwClaimVerdict verdict)
{
  static const char *const names[] = { "agrees", "misprint", "differs", "missing" };

  return names[verdict];
}

static BwSession *
session_for_claim (BwSession *session, const BwClaim *claim, GError **error)
{
  g_autoptr (BwSession) copy = bw_session_copy (session);

  for (GStrv item = claim->set; *item != NULL; item++)
    if (!bw_session_assign_parameter (copy, *item, error))
      return NULL;
  for (GStrv item = claim->init; *item != NULL; item++)
    if (!bw_session_assign_initial (copy, *item, error))
      return NULL;
  return g_steal_pointer (&copy);
}

/* NaN for each state that @state, an object or NULL, does not give. */
static double *
arguments_at (const BwSystem *system, JsonNode *state)
{
  const BwModel *model = bw_system_get_model (system);
  g_autofree double *values = g_new (double, model->n_states);
  double *arguments = g_new (double, bw_system_n_arguments (system));

  for (guint i = 0; i < model->n_states; i++)
    values[i] = state != NULL && i < model->n_listed ? bw_json_path_number (state, model->states[i].name) : NAN;
  bw_system_repeat_state (system, values, arguments);
  return arguments;
}

/* The expression becomes one more `let` of the model. */
static char *
evaluate_expression (BwSession *session, const char *expression, JsonNode *state, GError **error)
{
  g_autoptr (BwExpr) alone = bw_syntax_parse_expression (expression, &(BwPlace){ 0 }, error);
  g_autofree char *text =
      g_strdup_printf ("%s\nlet value_of_the_claim = %s\n", bw_session_get_model (session)->text, expression);
  g_autoptr (BwModel) model = alone != NULL ? bw_model_parse (text, "expression", NULL, error) : NULL;
  g_autoptr (BwKernel) kernel = model != NULL ? bw_kernel_new (model) : NULL;
  g_autoptr (BwSystem) system = kernel != NULL ? bw_system_new (kernel, bw_session_get_parameters (session)) : NULL;
  g_autofree double *arguments = NULL;
  g_autofree double *values = NULL;
  double value;

  if (system == NULL)
    return NULL;
  values = g_new (double, model->n_named);
  arguments = arguments_at (system, state);
  bw_system_named (system, arguments, values);
  value = values[bw_model_find_named (model, "value_of_the_claim", NULL)];
  return isfinite (value) ? g_strdup (bw_number_exact (value).text) : NULL;
}

/* Borrowed from @documents, which keeps each result for the claims that share it. */
static JsonNode *
run_analysis (BwSession *session, const BwClaim *claim, GHashTable *documents, const BwJob *job, GError **error)
{
  const BwAnalysis *analysis = bw_analysis_find (claim->analysis, error);
  g_autoptr (BwSettings) settings =
      analysis != NULL ? bw_settings_new (analysis, bw_session_get_model (session)) : NULL;
  g_autoptr (BwInput) input = NULL;
  g_autoptr (BwResult) result = NULL;
  g_autofree char *key = NULL;
  JsonNode *document;

  if (settings == NULL || !bw_settings_assign (settings, (const char *const *) claim->settings, error))
    return NULL;
  input = bw_session_new_input (session, settings, BW_WANT_JSON, error);
  if (input == NULL)
    return NULL;
  key = bw_input_fingerprint (input);
  if (g_hash_table_contains (documents, key))
    return g_hash_table_lookup (documents, key);
  result = bw_input_run (input, job, error);
  document = result != NULL ? json_from_string (result->json_text, error) : NULL;
  if (document != NULL)
    g_hash_table_insert (documents, g_steal_pointer (&key), document);
  return document;
}

/* NULL, with or without an error, where there is no such value. */
static char *
compute_claim (BwSession *session, const BwClaim *claim, GHashTable *documents, const BwJob *job, GError **error)
{
  g_autoptr (BwSession) own = session_for_claim (session, claim, error);
  g_autoptr (JsonNode) found = NULL;
  JsonNode *document;

  if (own == NULL || bw_job_is_cancelled (job))
    return NULL;
  if (claim->analysis == NULL)
    return evaluate_expression (own, claim->expression, NULL, error);
  document = run_analysis (own, claim, documents, job, error);
  found = document != NULL ? bw_json_path_find (document, claim->path) : NULL;
  if (found != NULL && claim->expression != NULL)
    return evaluate_expression (own, claim->expression, found, error);
  return bw_json_scalar_text (found);
}

/* Half a unit in the last digit of "0.94" or "−3.43e-5". */
static double
half_last_digit (const char *number)
{
  const char *point = strpbrk (number, ".,");
  const char *exponent = strpbrk (number, "eE");
  double power = 0;

  if (exponent != NULL && !bw_number_parse (exponent + 1, &power))
    power = 0;
  return 0.5 * pow (10, power - (point != NULL ? (double) strspn (point + 1, "0123456789") : 0));
}

static gboolean
matches (const char *computed, const char *given, double tolerance)
{
  double have, want;

  if (!bw_number_parse (computed, &have) || !bw_number_parse (given, &want))
    return g_ascii_strcasecmp (computed, given) == 0;
  return fabs (have - want) <= (tolerance > 0 ? tolerance : half_last_digit (given)) * (1 + 1e-9);
}

/* Two more than were printed, and at least six. */
static int
digits_to_show (const char *printed)
{
  int digits = 0;

  for (const char *c = printed; *c != '\0' && g_ascii_tolower (*c) != 'e'; c++)
    digits += g_ascii_isdigit (*c) && (digits > 0 || *c != '0');
  return CLAMP (digits + 2, 6, 15);
}

static BwClaimOutcome
check_claim (BwSession *session, const BwClaim *claim, GHashTable *documents, const BwJob *job)
{
  g_autoptr (GError) error = NULL;
  g_autofree char *computed = compute_claim (session, claim, documents, job, &error);
  BwClaimOutcome outcome = { claim, BW_CLAIM_DIFFERS, NAN, NULL };

  if (computed == NULL)
    return (BwClaimOutcome){ claim, BW_CLAIM_MISSING, NAN,
                             g_strdup (error != NULL ? error->message : _ ("Not found at these parameters")) };
  if (matches (computed, claim->printed, claim->expected != NULL ? 0 : claim->tolerance))
    outcome.verdict = BW_CLAIM_AGREES;
  else if (claim->expected != NULL && matches (computed, claim->expected, claim->tolerance))
    outcome.verdict = BW_CLAIM_MISPRINT;
  if (!bw_number_parse (computed, &outcome.value))
    outcome.value = NAN;
  outcome.text = g_strdup (
      isnan (outcome.value) ? computed : bw_number_rounded (outcome.value, digits_to_show (claim->printed)).text);
  return outcome;
}

static void
clear_outcome (gpointer data)
{
  g_free (((BwClaimOutcome *) data)->text);
}

GArray *
bw_claims_check (BwSession *session, const BwJob *job)
{
  const BwNotes *notes = bw_session_get_notes (session);
  guint count = notes != NULL ? notes->claims->len : 0;
  g_autoptr (GHashTable) documents =
      g_hash_table_new_full (g_str_hash, g_str_equal, g_free, (GDestroyNotify) json_node_unref);
  GArray *outcomes = g_array_new (FALSE, FALSE, sizeof (BwClaimOutcome));

  g_array_set_clear_func (outcomes, clear_outcome);
  for (guint i = 0; i < count; i++)
    {
      BwJob stage = bw_job_stage (job, (double) i / count, (i + 1.0) / count);
      BwClaimOutcome outcome = check_claim (session, notes->claims->pdata[i], documents, &stage);

      g_array_append_val (outcomes, outcome);
    }
  return outcomes;
}
