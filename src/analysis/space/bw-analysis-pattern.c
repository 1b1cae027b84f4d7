/* One steady state in space at the current parameters, with its roots. */
#include "analysis/space/bw-patterns-memo.h"
#include "analysis/space/bw-patterns-report.h"
#include "base/bw-number.h"

#include <math.h>

#define POSITIONS 257
/* A start is a Chebyshev series, cut where its terms fall below this share. What is cut off disturbs the state. */
#define START_ERROR 1e-4
#define MOST_START_TERMS 200

static const BwSettingSpec specs[] = {
  { "number", BW_SETTING_INTEGER, N_ ("Steady state"), N_ ("Which of those that coexist here, by rising peak"), 1,
    10000 },
  { "near", BW_SETTING_NUMBER, N_ ("Nearest to"),
    N_ ("Choose the steady state whose peak or mean is nearest this number") },
  BW_SPEC_STATE,
  BW_SPEC_PATTERN_SHOW,
  { "vary", BW_SETTING_SWEEP, N_ ("Sweep"),
    N_ ("The parameter along which steady states are traced to the current value") },
  { NULL },
};

/* The one asked for, or else the highest that is stable. */
static guint
choose (const BwSettings *settings, const GPtrArray *found)
{
  guint best = 0;
  double least = INFINITY;

  if (bw_settings_has (settings, "number"))
    return MIN ((guint) bw_settings_get_integer (settings, "number"), found->len) - 1;
  for (guint k = 0; k < found->len; k++)
    {
      const BwPattern *pattern = found->pdata[k];
      const double gap =
          bw_settings_has (settings, "near")
              ? fabs (bw_pattern_height (pattern, settings) - bw_settings_get_number (settings, "near"))
              : pattern->stability != BW_STABILITY_STABLE;

      best = gap <= least ? k : best;
      least = fmin (gap, least);
    }
  return best;
}

static void
append_series (GString *text, const BwPattern *pattern, gsize state, double length)
{
  const double size = fmax (fabs (pattern->min[state]), fabs (pattern->max[state]));
  const gboolean is_population = pattern->min[state] >= -START_ERROR * size;
  double values[MOST_START_TERMS];

  for (guint j = 0; j < MOST_START_TERMS; j++)
    values[j] = bw_elements_value (&pattern->elements, pattern->y + state * pattern->elements.n_nodes,
                                   (1 + cos (G_PI * (j + 0.5) / MOST_START_TERMS)) / 2);
  g_string_append (text, is_population ? "abs(0" : "(0");
  for (guint k = 0; k < MOST_START_TERMS; k++)
    {
      double term = 0;

      for (guint j = 0; j < MOST_START_TERMS; j++)
        term += (k == 0 ? 1 : 2) * values[j] * cos (G_PI * k * (j + 0.5) / MOST_START_TERMS) / MOST_START_TERMS;
      if (fabs (term) > START_ERROR * size)
        g_string_append_printf (text, "%c%s*cos(%u*acos(min(1,x/%s-1)))", term < 0 ? '-' : '+',
                                bw_number_exact (fabs (term)).text, k, bw_number_exact (length / 2).text);
    }
  g_string_append_printf (text, ")*(1+%s*x)", bw_number_exact (START_ERROR / length).text);
}

/* Assignments that start a run near it, with no spaces. A tilt breaks its symmetry. */
static char *
write_start (const BwPattern *pattern, const BwModel *model, double length)
{
  GString *text = g_string_new (NULL);

  for (guint i = 0; i < model->n_listed; i++)
    {
      g_string_append_printf (text, "%s%s=", i > 0 ? ";" : "", model->states[i].name);
      append_series (text, pattern, i, length);
    }
  return g_string_free (text, FALSE);
}

static void
show_roots (const BwPattern *pattern, BwResult *result)
{
  BwFigure *figure = bw_figure_new (_ ("Characteristic roots"));

  bw_figure_set_axis (figure, BW_AXIS_X, &(BwAxis){ .label = "Re λ", .zero = TRUE });
  bw_figure_set_axis (figure, BW_AXIS_Y, &(BwAxis){ .label = "Im λ", .zero = TRUE });
  bw_figure_add_rule (figure, BW_AXIS_X, 0, NULL);
  result->points = bw_table_new ();
  bw_table_add_column (result->points, "re", "Re λ");
  bw_table_add_column (result->points, "im", "Im λ");
  bw_json_begin_array (result->json, "roots");
  for (guint k = 0; k < pattern->roots->len; k++)
    {
      const double complex root = g_array_index (pattern->roots, double complex, k);

      bw_table_add_numbers (result->points, (double[]){ creal (root), cimag (root) }, 2);
      bw_json_begin_object (result->json, NULL);
      bw_json_number (result->json, "re", creal (root));
      bw_json_number (result->json, "im", cimag (root));
      bw_json_end (result->json);
    }
  bw_json_end (result->json);
  /* The rightmost lie on top. */
  for (guint k = pattern->roots->len; k-- > 0;)
    bw_figure_add_marker (figure, creal (g_array_index (pattern->roots, double complex, k)),
                          cimag (g_array_index (pattern->roots, double complex, k)),
                          BW_STYLE (.color = k < pattern->n_unstable ? BW_COLOR_UNSTABLE : BW_COLOR_STABLE));
  bw_figure_take_companion (result->figure, figure);
}

static void
show_profile (const BwPattern *pattern, const BwModel *model, double length, BwResult *result)
{
  g_autofree char *start = write_start (pattern, model, length),
                  *pick = g_strconcat ("spacetime hold=", start, NULL);
  g_autofree double *values = g_new (double, (gsize) model->n_listed *POSITIONS);
  double x[POSITIONS];

  bw_table_add_column (result->table, "x", NULL);
  for (guint i = 0; i < model->n_listed; i++)
    bw_table_add_column (result->table, model->states[i].name, model->states[i].symbol);
  for (guint k = 0; k < POSITIONS; k++)
    {
      bw_table_add_number (result->table, x[k] = length * k / (POSITIONS - 1));
      for (gsize i = 0; i < model->n_listed; i++)
        bw_table_add_number (result->table, values[i * POSITIONS + k] = bw_elements_value (
                                                &pattern->elements, pattern->y + i * pattern->elements.n_nodes,
                                                (double) k / (POSITIONS - 1)));
    }
  bw_figure_set_axis (result->figure, BW_AXIS_X, &(BwAxis){ .label = "x", .hi = length });
  bw_figure_set_axis (
      result->figure, BW_AXIS_Y,
      &(BwAxis){ .label = model->n_listed == 1 ? model->states->symbol : NULL, .zero = pattern->is_constant });
  bw_json_string (result->json, "start", start);
  bw_json_numbers (result->json, "x", x, POSITIONS, 1);
  bw_json_begin_object (result->json, "states");
  for (gsize i = 0; i < model->n_listed; i++)
    {
      bw_json_numbers (result->json, model->states[i].name, values + i * POSITIONS, POSITIONS, 1);
      bw_figure_add_line (result->figure, x, values + i * POSITIONS, POSITIONS,
                          BW_STYLE (.label = model->n_listed > 1 ? model->states[i].symbol : NULL, .color = (int) i,
                                    .hover = _ ("Click to simulate from here"), .pick = pick));
    }
  bw_json_end (result->json);
}

static char *
describe (const BwPattern *pattern, guint index, guint count)
{
  if (pattern->is_crowded)
    return g_strdup_printf (_ ("Steady state %u of %u has too many unstable roots to count."), index + 1, count);
  if (pattern->stability == BW_STABILITY_UNSTABLE)
    return g_strdup_printf (ngettext ("Steady state %u of %u has %u unstable root.",
                                      "Steady state %u of %u has %u unstable roots.", pattern->n_unstable),
                            index + 1, count, pattern->n_unstable);
  return g_strdup_printf (pattern->stability == BW_STABILITY_STABLE ? _ ("Steady state %u of %u is stable.")
                          : pattern->stability == BW_STABILITY_CRITICAL
                              ? _ ("Steady state %u of %u has a root on the imaginary axis.")
                              : _ ("The stability of steady state %u of %u could not be told."),
                          index + 1, count);
}

static void
defaults (BwSettings *settings, BwSystem *system)
{
  bw_settings_default_delay_sweep (settings, "vary");
}

static BwResult *
run (const BwInput *input, const BwJob *job, GError **error)
{
  const BwSweep asked = bw_settings_get_sweep (input->settings, "vary");
  const double value = input->parameters[asked.parameter];
  const BwSweep sweep = { .parameter = asked.parameter,
                          .lo = fmin (asked.lo, value),
                          .hi = fmax (asked.hi, value) };
  g_autoptr (BwSystem) system = bw_input_new_system (input);
  const BwJob following = bw_job_stage (job, 0, 0.95);
  g_autoptr (BwPatterns) patterns = bw_patterns_recall (input, sweep, NULL, NULL, &following);
  g_autoptr (GPtrArray) found = bw_patterns_find_at (patterns, value, job);
  BwResult *result = bw_input_new_result (input);

  bw_patterns_sort (found);
  /* A draft is cut short on purpose, and the full result follows it. */
  if ((input->wants & BW_WANT_DRAFT) == 0)
    bw_patterns_report (patterns, input->model, sweep.lo, result);
  bw_json_number (result->json, "count", found->len);
  result->figure = bw_figure_new (_ ("One steady state"));
  bw_figure_set_empty_message (result->figure, _ ("No steady state was found in the states’ ranges."));
  if (found->len == 0)
    return result;

  const guint index = choose (input->settings, found);
  BwPattern *pattern = found->pdata[index];

  bw_pattern_sharpen_roots (patterns->habitat, pattern, job);

  g_autofree char *sentence = describe (pattern, index, found->len);

  bw_result_add_finding (result, "%s", sentence);
  bw_figure_set_subtitle (result->figure, "%s", sentence);
  bw_json_number (result->json, "number", index + 1);
  bw_pattern_write (pattern, input->model, result->json);
  bw_json_string (result->json, "stability", bw_pattern_stability_name (pattern));
  bw_json_number (result->json, "unstable", bw_pattern_count_unstable (pattern));
  show_profile (pattern, input->model, bw_system_length (system), result);
  show_roots (pattern, result);
  return result;
}

const BwAnalysis bw_analysis_pattern = {
  .name = "pattern",
  .title = N_ ("One steady state"),
  .help = N_ ("The profile of one of the steady states at the current parameters, stable or not, beside its "
              "rightmost roots. Click the profile to start a simulation from it."),
  .specs = specs,
  .flags = BW_ANALYSIS_HAS_DRAFT,
  .applies = bw_patterns_apply,
  .defaults = defaults,
  .run = run,
};
