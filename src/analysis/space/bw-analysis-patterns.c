/* The bifurcation diagram of steady states that may vary in space. */
#include "analysis/space/bw-patterns-memo.h"
#include "analysis/space/bw-patterns-report.h"
#include "analysis/steady/bw-steady.h"
#include "base/bw-error.h"
#include "base/bw-number.h"
#include "numerics/continuation/bw-continuation.h"

#include <math.h>

#define MAX_AT 1000
#define MOST_FINDINGS 8
static const BwSettingSpec specs[] = {
  BW_SPEC_VARY,
  BW_SPEC_STATE,
  BW_SPEC_PATTERN_SHOW,
  { "at", BW_SETTING_NUMBERS, N_ ("List states at"),
    N_ ("Values of the parameter at which to list every steady state") },
  { NULL },
};

static const char *const event_names[] = {
  [BW_PATTERN_FOLD] = "fold", [BW_PATTERN_BRANCH] = "branch", [BW_PATTERN_HOPF] = "hopf"
};

static BwFigure *
make_figure (const BwPatterns *patterns, const BwInput *input)
{
  const char *symbol = input->model->states[bw_settings_get_index (input->settings, "state")].symbol;
  g_autofree char *label = g_strdup_printf (
      bw_settings_get_index (input->settings, "show") == BW_SHOW_MEAN ? _ ("mean of %s") : _ ("peak of %s"),
      symbol);
  BwFigure *figure = bw_figure_new (_ ("Steady states in space"));
  const BwAxis across = bw_sweep_axis (input->model, patterns->habitat->sweep);

  bw_figure_set_axis (figure, BW_AXIS_X, &across);
  bw_figure_set_axis (figure, BW_AXIS_Y, &(BwAxis){ .label = label });
  bw_figure_set_empty_message (figure, _ ("No steady state was found in the states’ ranges."));
  bw_patterns_draw (figure, patterns, bw_settings_get_index (input->settings, "show"),
                    bw_settings_get_index (input->settings, "state"));
  return figure;
}

static void
write_series (BwJson *json, const char *key, const BwModel *model, const BwPatternBranch *branch, gsize offset)
{
  g_autofree double *values = g_new (double, branch->patterns->len);

  bw_json_begin_object (json, key);
  for (guint i = 0; i < model->n_listed; i++)
    {
      for (guint k = 0; k < branch->patterns->len; k++)
        values[k] = G_STRUCT_MEMBER (const double *, branch->patterns->pdata[k], offset)[i];
      bw_json_numbers (json, model->states[i].name, values, branch->patterns->len, 1);
    }
  bw_json_end (json);
}

static void
write_branch (BwJson *json, const BwModel *model, const BwPatternBranch *branch)
{
  const gsize count = branch->patterns->len;
  g_autofree double *rows = g_new (double, 2 * count + 1);
  gboolean is_constant = TRUE;

  for (guint k = 0; k < count; k++)
    {
      rows[k] = bw_pattern_branch_at (branch, k)->value;
      rows[count + k] = bw_pattern_count_unstable (bw_pattern_branch_at (branch, k));
      is_constant &= bw_pattern_branch_at (branch, k)->is_constant;
    }
  bw_json_begin_object (json, NULL);
  bw_json_boolean (json, "constant", is_constant);
  bw_json_numbers (json, "values", rows, count, 1);
  write_series (json, "min", model, branch, offsetof (BwPattern, min));
  write_series (json, "max", model, branch, offsetof (BwPattern, max));
  write_series (json, "mean", model, branch, offsetof (BwPattern, mean));
  bw_json_numbers (json, "unstable", rows + count, count, 1);
  bw_json_begin_array (json, "ends");
  for (guint end = 0; end < 2; end++)
    bw_json_string (json, NULL,
                    branch->stops[end] != BW_STOP_PROBLEM ? bw_stop_name (branch->stops[end])
                    : branch->is_coarse                   ? "unresolved"
                                                          : "branch");
  bw_json_end (json);
  bw_json_end (json);
}

static void
write_json (BwJson *json, const BwPatterns *patterns, const BwInput *input)
{
  guint n_at;
  const double *at = bw_settings_get_numbers (input->settings, "at", &n_at);

  bw_json_begin_array (json, "branches");
  for (guint k = 0; k < patterns->branches->len; k++)
    write_branch (json, input->model, patterns->branches->pdata[k]);
  bw_json_end (json);
  bw_json_begin_array (json, "points");
  for (guint k = 0; k < patterns->points->len; k++)
    {
      const BwPatternPoint *point = patterns->points->pdata[k];

      bw_json_begin_object (json, NULL);
      bw_json_string (json, "type", event_names[point->type]);
      bw_pattern_write (point->pattern, input->model, json);
      bw_json_number (json, "error", point->error);
      if (point->type == BW_PATTERN_HOPF)
        bw_json_number (json, "omega", point->omega);
      bw_json_end (json);
    }
  bw_json_end (json);
  bw_json_begin_array (json, "at");
  for (guint k = 0; k < n_at; k++)
    {
      g_autoptr (GPtrArray) found = bw_patterns_at (patterns, at[k]);

      for (guint j = 0; j < found->len; j++)
        {
          bw_json_begin_object (json, NULL);
          bw_pattern_write (found->pdata[j], input->model, json);
          bw_json_string (json, "stability", bw_pattern_stability_name (found->pdata[j]));
          bw_json_number (json, "unstable", bw_pattern_count_unstable (found->pdata[j]));
          bw_json_end (json);
        }
    }
  bw_json_end (json);
}

static void
add_columns (BwTable *table, const BwModel *model, guint parameter)
{
  bw_table_add_column (table, model->parameters[parameter].name, model->parameters[parameter].symbol);
  for (guint i = 0; i < model->n_listed; i++)
    {
      g_autofree char *peak = g_strconcat ("max_", model->states[i].name, NULL),
                      *mean = g_strconcat ("mean_", model->states[i].name, NULL);
      g_autofree char *peak_label = g_strdup_printf (_ ("peak of %s"), model->states[i].symbol),
                      *mean_label = g_strdup_printf (_ ("mean of %s"), model->states[i].symbol);

      bw_table_add_column (table, peak, peak_label);
      bw_table_add_column (table, mean, mean_label);
    }
}

static void
add_cells (BwTable *table, const BwModel *model, const BwPattern *pattern)
{
  bw_table_add_number (table, pattern->value);
  for (guint i = 0; i < model->n_listed; i++)
    bw_table_add_numbers (table, (double[]){ pattern->max[i], pattern->mean[i] }, 2);
}

static void
fill_tables (BwResult *result, const BwPatterns *patterns, const BwModel *model)
{
  bw_table_add_column (result->table, "branch", _ ("branch"));
  add_columns (result->table, model, patterns->habitat->sweep.parameter);
  bw_table_add_column (result->table, "stability", _ ("stability"));
  bw_table_add_column (result->table, "unstable", _ ("unstable roots"));
  for (guint b = 0; b < patterns->branches->len; b++)
    for (guint k = 0; k < ((const BwPatternBranch *) patterns->branches->pdata[b])->patterns->len; k++)
      {
        const BwPattern *pattern = bw_pattern_branch_at (patterns->branches->pdata[b], k);

        bw_table_add_number (result->table, b);
        add_cells (result->table, model, pattern);
        bw_table_add_text (result->table, bw_pattern_stability_name (pattern));
        bw_table_add_number (result->table, bw_pattern_count_unstable (pattern));
      }
  result->points = bw_table_new ();
  bw_table_add_column (result->points, "type", _ ("type"));
  add_columns (result->points, model, patterns->habitat->sweep.parameter);
  bw_table_add_column (result->points, "omega", "ω");
  bw_table_add_column (result->points, "error", _ ("error"));
  for (guint k = 0; k < patterns->points->len; k++)
    {
      const BwPatternPoint *point = patterns->points->pdata[k];

      bw_table_add_text (result->points, event_names[point->type]);
      add_cells (result->points, model, point->pattern);
      bw_table_add_numbers (result->points, (double[]){ point->omega, point->error }, 2);
    }
}

/* By the first state that is present. */
static void
describe_stretch (BwResult *result, const BwModel *model, const char *name, const BwPattern *from,
                  const BwPattern *middle, const BwPattern *to)
{
  const BwNumberText lo = bw_number_rounded (from->value, 5), hi = bw_number_rounded (to->value, 5);
  const guint i = bw_pattern_first_present (middle, model);

  if (i == model->n_listed)
    {
      bw_result_add_finding (result, _ ("The empty state is stable for %s from %s to %s."), name, lo.text, hi.text);
      return;
    }

  const BwNumberText first = bw_number_rounded (from->max[i], 4), last = bw_number_rounded (to->max[i], 4);

  if (g_str_equal (first.text, last.text) && g_str_equal (first.text, bw_number_rounded (middle->max[i], 4).text))
    bw_result_add_finding (
        result,
        middle->is_constant
            ? _ ("A constant state is stable for %s from %s to %s, with %s = %s.")
            : _ ("A state that varies in space is stable for %s from %s to %s, where the peak of %s is %s."),
        name, lo.text, hi.text, model->states[i].symbol, first.text);
  else
    bw_result_add_finding (
        result,
        middle->is_constant
            ? _ ("A constant state is stable for %s from %s to %s, where %s goes from %s to %s.")
            : _ ("A state that varies in space is stable for %s from %s to %s, where the peak of %s goes "
                 "from %s to %s."),
        name, lo.text, hi.text, model->states[i].symbol, first.text, last.text);
}

/* One sentence for each stable stretch. */
static void
add_findings (BwResult *result, const BwPatterns *patterns, const BwModel *model)
{
  const char *name = model->parameters[patterns->habitat->sweep.parameter].symbol;

  for (guint b = 0; b < patterns->branches->len; b++)
    {
      const BwPatternBranch *branch = patterns->branches->pdata[b];

      for (guint first = 0, k = 1; k < branch->patterns->len && result->findings->len < MOST_FINDINGS; k++)
        {
          if (bw_pattern_branch_stability (branch, k) != BW_STABILITY_STABLE)
            first = k;
          if (first == k
              || (k + 1 < branch->patterns->len
                  && bw_pattern_branch_stability (branch, k + 1) == BW_STABILITY_STABLE))
            continue;

          const gboolean rises =
              bw_pattern_branch_at (branch, first)->value < bw_pattern_branch_at (branch, k)->value;
          const BwPattern *from = bw_pattern_branch_at (branch, rises ? first : k),
                          *to = bw_pattern_branch_at (branch, rises ? k : first);

          describe_stretch (result, model, name, from, bw_pattern_branch_at (branch, (first + k + 1) / 2), to);
        }
    }
  if (result->findings->len == 0)
    bw_result_add_finding (result, _ ("No stable steady state was found in this sweep."));
}

static void
publish (const BwPatterns *patterns, gpointer data)
{
  const BwInput *input = *(const BwInput *const *) data;
  BwResult *partial = bw_input_new_result (input);

  partial->figure = make_figure (patterns, input);
  bw_input_publish (input, partial);
}

static void
defaults (BwSettings *settings, BwSystem *system)
{
  bw_settings_default_delay_sweep (settings, "vary");
}

static BwResult *
run (const BwInput *input, const BwJob *job, GError **error)
{
  const BwSweep sweep = bw_settings_get_sweep (input->settings, "vary");
  guint n_at;
  const double *at = bw_settings_get_numbers (input->settings, "at", &n_at);

  if (n_at > MAX_AT)
    {
      g_set_error (error, BW_ERROR, BW_ERROR_LIMIT, _ ("Steady states are listed at no more than %d values"),
                   MAX_AT);
      return NULL;
    }

  g_autoptr (BwSystem) system = bw_input_new_system (input);
  const BwPatternsFunc partial = input->partial != NULL ? publish : NULL;
  g_autoptr (BwPatterns) patterns =
      n_at == 0 ? bw_patterns_recall (input, sweep, partial, &input, job)
                : bw_patterns_compute (system, sweep, at, n_at, (input->wants & BW_WANT_DRAFT) != 0, partial,
                                       &input, job);
  BwResult *result = bw_input_new_result (input);

  /* A draft is cut short on purpose, and the full result follows it. */
  if ((input->wants & BW_WANT_DRAFT) == 0)
    bw_patterns_report (patterns, input->model, sweep.lo, result);
  for (guint k = 0; k < n_at; k++)
    if (at[k] < patterns->habitat->sweep.lo || at[k] > sweep.hi)
      bw_result_add_notice (result, _ ("No steady states are listed at %s, which is outside the sweep."),
                            bw_number_rounded (at[k], 6).text);
  add_findings (result, patterns, input->model);
  write_json (result->json, patterns, input);
  fill_tables (result, patterns, input->model);
  result->figure = make_figure (patterns, input);
  return result;
}

const BwAnalysis bw_analysis_patterns = {
  .name = "patterns",
  .title = N_ ("Steady states in space"),
  .help = N_ ("Branches of steady states, constant or not, as one parameter varies: solid where stable and dashed "
              "where not. Click a branch to see its profile."),
  .specs = specs,
  .flags = BW_ANALYSIS_IGNORES_SWEPT | BW_ANALYSIS_HAS_DRAFT,
  .applies = bw_patterns_apply,
  .defaults = defaults,
  .run = run,
};
