#include "analysis/chance/bw-ensemble-study.h"
#include "analysis/time/bw-time-view.h"

#include <math.h>

#define MOST_DESCRIBED 6
#define SHOWN(value, digits) bw_number_rounded (value, digits).text

static const char *const quantile_keys[BW_N_QUANTILES] = { "0.025", "0.25", "0.5", "0.75", "0.975" };

static guint
count_outcomes (const BwEnsembleStudy *study)
{
  return study->is_sweep ? study->n_rows : 1;
}

static gboolean
has_states (const BwEnsembleStudy *study)
{
  return !study->is_sweep || study->until == NULL;
}

/* One field of a state's summaries, @offset bytes into each, down the rows. */
static void
write_column (BwJson *json, const char *key, const BwEnsembleStudy *study, guint state, gsize offset)
{
  bw_json_begin_array (json, key);
  for (guint row = 0; row < study->n_rows; row++)
    bw_json_number (json, NULL, G_STRUCT_MEMBER (double, bw_ensemble_study_summary (study, row, state), offset));
  bw_json_end (json);
}

static void
write_by_state (BwJson *json, const char *key, const BwEnsembleStudy *study, gsize offset)
{
  bw_json_begin_object (json, key);
  for (guint state = 0; state < study->input->model->n_listed; state++)
    write_column (json, study->input->model->states[state].name, study, state, offset);
  bw_json_end (json);
}

static void
write_states (BwJson *json, const BwEnsembleStudy *study)
{
  write_by_state (json, "mean", study, offsetof (BwSummary, mean));
  write_by_state (json, "error", study, offsetof (BwSummary, error));
  write_by_state (json, "variance", study, offsetof (BwSummary, variance));
  bw_json_begin_object (json, "quantiles");
  for (guint state = 0; state < study->input->model->n_listed; state++)
    {
      bw_json_begin_object (json, study->input->model->states[state].name);
      for (gsize q = 0; q < BW_N_QUANTILES; q++)
        write_column (json, quantile_keys[q], study, state, offsetof (BwSummary, quantiles) + q * sizeof (double));
      bw_json_end (json);
    }
  bw_json_end (json);
}

static double
share_of (const BwOutcome *outcome)
{
  return (double) outcome->wait.count / outcome->n_runs;
}

static void
write_passage (BwJson *json, const char *key, const BwOutcome *outcome)
{
  bw_json_begin_object (json, key);
  bw_json_number (json, "share", share_of (outcome));
  bw_json_number (json, "mean", outcome->wait.mean);
  bw_json_number (json, "median", outcome->wait.quantiles[BW_MEDIAN]);
  bw_json_number (json, "error", outcome->wait.error);
  bw_json_end (json);
}

static void
write_sampling (BwJson *json, const char *key, const BwOutcome *outcome)
{
  bw_json_begin_object (json, key);
  bw_json_number (json, "runs", outcome->n_runs);
  bw_json_number (json, "failed", outcome->n_failed);
  bw_json_number (json, "step", outcome->step);
  bw_json_number (json, "bias", outcome->bias.largest);
  bw_json_number (json, "passage_bias", outcome->bias.passage);
  bw_json_end (json);
}

/* One object, or in a sweep an array of them. */
static void
write_outcomes (BwJson *json, const char *key, const BwEnsembleStudy *study,
                void (*write) (BwJson *, const char *, const BwOutcome *))
{
  if (!study->is_sweep)
    {
      write (json, key, study->outcomes);
      return;
    }
  bw_json_begin_array (json, key);
  for (guint row = 0; row < study->n_rows; row++)
    write (json, NULL, &study->outcomes[row]);
  bw_json_end (json);
}

static void
add_state_columns (BwTable *table, const BwState *state)
{
  static const char *const keys[] = { "mean", "error", "variance" };
  const char *const labels[] = { _ ("mean"), _ ("standard error"), _ ("variance") };

  for (gsize k = 0; k < G_N_ELEMENTS (keys) + BW_N_QUANTILES; k++)
    {
      const char *level = k < G_N_ELEMENTS (keys) ? NULL : quantile_keys[k - G_N_ELEMENTS (keys)];
      g_autofree char *key = g_strconcat (state->name, "_", level != NULL ? level : keys[k], NULL);
      g_autofree char *label = g_strconcat (state->symbol, ", ", level != NULL ? level : labels[k], NULL);

      bw_table_add_column (table, key, label);
    }
}

static void
fill_table (BwTable *table, const BwEnsembleStudy *study, const BwParameter *swept)
{
  const BwModel *model = study->input->model;

  bw_table_add_column (table, swept != NULL ? swept->name : "t", swept != NULL ? swept->symbol : NULL);
  for (guint state = 0; state < model->n_listed && has_states (study); state++)
    add_state_columns (table, &model->states[state]);
  if (!has_states (study))
    {
      bw_table_add_column (table, "share", _ ("share"));
      bw_table_add_column (table, "mean", _ ("mean"));
      bw_table_add_column (table, "median", _ ("median"));
      bw_table_add_column (table, "error", _ ("standard error"));
    }
  for (guint row = 0; row < study->n_rows; row++)
    {
      bw_table_add_number (table, study->places[row]);
      for (guint state = 0; state < model->n_listed && has_states (study); state++)
        {
          const BwSummary *summary = bw_ensemble_study_summary (study, row, state);

          bw_table_add_numbers (table, (double[]){ summary->mean, summary->error, summary->variance }, 3);
          bw_table_add_numbers (table, summary->quantiles, BW_N_QUANTILES);
        }
      if (!has_states (study))
        {
          const BwOutcome *outcome = &study->outcomes[row];

          bw_table_add_numbers (table,
                                (double[]){ share_of (outcome), outcome->wait.mean,
                                            outcome->wait.quantiles[BW_MEDIAN], outcome->wait.error },
                                4);
        }
    }
}

static void
describe (const BwEnsembleStudy *study, BwResult *result)
{
  const BwModel *model = study->input->model;
  const BwOutcome *outcome = study->outcomes;
  g_autofree char *mean = bw_time_view_format_time (model, outcome->wait.mean, 4),
                  *duration = bw_time_view_format_time (model, study->duration, 5);

  for (guint state = 0; state < MIN (model->n_listed, MOST_DESCRIBED); state++)
    {
      const BwSummary *last = bw_ensemble_study_summary (study, study->n_rows - 1, state);

      if (last->count > 1)
        bw_result_add_finding (result,
                               _ ("At t = %s the mean of %s is %s ± %s, and 95 in 100 runs lie between %s and %s."),
                               duration, model->states[state].symbol, SHOWN (last->mean, 4), SHOWN (last->error, 2),
                               SHOWN (last->quantiles[0], 3), SHOWN (last->quantiles[BW_N_QUANTILES - 1], 3));
    }
  if (study->until != NULL && outcome->wait.count < 2)
    bw_result_add_finding (result, _ ("Runs in which %s by t = %s: %u of %u."), study->until, duration,
                           outcome->wait.count, outcome->n_runs);
  else if (study->until != NULL)
    bw_result_add_finding (result,
                           _ ("In %u of %u runs %s by t = %s. Their mean wait is %s ± %s, and their median %s."),
                           outcome->wait.count, outcome->n_runs, study->until, duration, mean,
                           SHOWN (outcome->wait.error, 2), SHOWN (outcome->wait.quantiles[BW_MEDIAN], 4));
}

/* A run that is this share of a variance shows that the mean depends on rarer ones still, which were not drawn. */
#define DOMINANT 0.5
#define ENOUGH_TO_TELL 30 /* runs */

static gboolean
has_heavy_tail (const BwPaths *paths, const BwSummary *last, guint state)
{
  const double *row = bw_paths_row (paths, paths->plan.n_samples - 1, state);

  for (guint run = 0; run < paths->n_runs && last->count >= ENOUGH_TO_TELL; run++)
    if (pow (row[run] - last->mean, 2) > DOMINANT * last->variance * last->count
        && last->error > fabs (last->mean) / ENOUGH_TO_TELL)
      return TRUE;
  return FALSE;
}

static void
add_doubts (const BwEnsembleStudy *study, BwResult *result)
{
  const BwOutcome *failed = NULL;
  guint n_failed = 0, n_runs = 0;

  for (const BwOutcome *outcome = study->outcomes; outcome < study->outcomes + count_outcomes (study); outcome++)
    {
      failed = failed == NULL && outcome->n_failed > 0 ? outcome : failed;
      n_failed += outcome->n_failed;
      n_runs += outcome->n_runs;
      if (!outcome->bias.is_small)
        bw_result_stop (result, BW_STATUS_UNRESOLVED,
                        _ ("Halving the step of the noise changes the results by more than their sampling error. "
                           "Give a shorter step."));
      if (study->until != NULL && outcome->wait.count > 0
          && outcome->wait.count + outcome->n_failed < outcome->n_runs)
        bw_result_add_notice (
            result, "%s",
            _ ("Some runs were still waiting at the end, so the mean wait of the others is too short for all."));
    }
  if (failed != NULL)
    {
      g_autofree char *cause = bw_run_end_describe (&failed->failure, study->input->model);
      g_autofree char *message =
          g_strdup_printf (_ ("Runs that did not finish, and are left out from then on: %u of %u. The first: %s"),
                           n_failed, n_runs, cause);

      if (result->status != BW_STATUS_OK)
        bw_result_add_notice (result, "%s", message);
      bw_result_stop (result, failed->failure.status, message);
    }
  for (guint state = 0; study->paths != NULL && state < study->paths->n_states; state++)
    if (has_heavy_tail (study->paths, bw_ensemble_study_summary (study, study->n_rows - 1, state), state))
      bw_result_add_notice (result,
                            _ ("The mean of %s rests on a few extreme runs, so it and its error may be far too "
                               "small. The median is sound."),
                            study->input->model->states[state].symbol);
  for (guint run = 0; study->paths != NULL && run < study->paths->n_runs; run++)
    bw_time_view_report_doubts (result, &study->paths->ends[run]);
}

void
bw_ensemble_report (const BwEnsembleStudy *study, BwResult *result)
{
  const BwParameter *swept =
      study->is_sweep ? &study->input->model->parameters[bw_settings_get_index (study->input->settings, "vary")]
                      : NULL;

  add_doubts (study, result);
  if (swept != NULL)
    bw_json_string (result->json, "parameter", swept->name);
  else
    describe (study, result);
  bw_json_numbers (result->json, swept != NULL ? "values" : "t", study->places, study->n_rows, 1);
  if (has_states (study))
    write_states (result->json, study);
  if (study->until != NULL)
    write_outcomes (result->json, "passage", study, write_passage);
  write_outcomes (result->json, "sampling", study, write_sampling);
  fill_table (result->table, study, swept);
}
