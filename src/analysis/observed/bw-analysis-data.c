/* Observed series by themselves: their values, spectra and periods. */
#include "analysis/bw-analysis.h"

#include "analysis/observed/bw-overlay.h"
#include "base/bw-number.h"
#include "numerics/observed/bw-rhythm.h"

#include <math.h>

enum
{
  SHOW_BOTH,
  SHOW_SERIES,
  SHOW_SPECTRUM
};

static const BwChoice shows[] = {
  { "both", N_ ("Series and spectrum") }, { "series", N_ ("Series") }, { "spectrum", N_ ("Spectrum") }, { NULL }
};

static const BwSettingSpec specs[] = {
  { "show", BW_SETTING_CHOICE, N_ ("Show"), N_ ("Whether to plot the series, its spectrum or both"),
    .fallback = "both", .choices = shows },
  { NULL },
};

typedef struct
{
  const BwObserved *observed;
  BwRhythm **rhythms;
} Work;

static void
measure_column (guint index, const BwJob *job, gpointer user_data)
{
  Work *work = user_data;
  const BwObserved *observed = work->observed;
  work->rhythms[index] =
      bw_rhythm_measure (observed->t, observed->columns[index].values, observed->n_rows, TRUE, job);
}

/* Long columns go one at a time, each on all the threads, so that their memory does not add up. */
static void
measure_columns (Work *work, const BwJob *job)
{
  const guint count = work->observed->n_columns;
  if (work->observed->n_rows < BW_RHYTHM_LONG_RECORD)
    {
      bw_job_for_each (job, count, measure_column, work);
      return;
    }
  for (guint c = 0; c < count && !bw_job_is_cancelled (job); c++)
    {
      const BwJob stage = bw_job_stage (job, (double) c / count, (c + 1.0) / count);
      measure_column (c, &stage, work);
    }
}

static char *
period_text (const BwObserved *observed, double period)
{
  return g_strdup_printf (observed->in_years ? _ ("%s years") : "%s", bw_number_rounded (period, 3).text);
}

/* The smallest that the surrogates can give is a bound. */
static char *
chance_text (const BwRhythm *rhythm)
{
  return g_strdup_printf ("p %s %s", rhythm->p_value * (rhythm->n_surrogates + 1) < 1.5 ? "≤" : "=",
                          bw_number_rounded (rhythm->p_value, 2).text);
}

static void
add_finding (BwResult *result, const BwObserved *observed, const char *name, const BwRhythm *rhythm)
{
  g_autofree char *period = period_text (observed, rhythm->period);
  g_autofree char *other = period_text (observed, rhythm->other_period);
  g_autofree char *chance = chance_text (rhythm);
  if (rhythm->verdict == BW_RHYTHM_SIGNIFICANT)
    bw_result_add_finding (result,
                           _ ("“%s” has its strongest period at %s, and that peak stands out from red noise (%s)."),
                           name, period, chance);
  else if (rhythm->verdict == BW_RHYTHM_NOT_SIGNIFICANT)
    bw_result_add_finding (result,
                           _ ("“%s” has its strongest period at %s, but red noise could give such a peak (%s)."),
                           name, period, chance);
  else if (rhythm->verdict == BW_RHYTHM_TOO_SHORT)
    bw_result_add_finding (result, _ ("“%s” has too few values for a period: it takes %d."), name,
                           BW_RHYTHM_MIN_SAMPLES);
  else if (rhythm->verdict != BW_RHYTHM_UNTESTED)
    bw_result_add_finding (result, _ ("“%s” shows no cycle that fits twice into the record."), name);
  if (!isnan (rhythm->other_period))
    bw_result_add_finding (result, _ ("A lower peak of “%s”, at %s, does stand out."), name, other);
}

static void
write_column (BwJson *json, const BwObserved *observed, guint c, const BwRhythm *rhythm, const BwJob *job)
{
  bw_json_begin_object (json, NULL);
  bw_json_string (json, "name", observed->columns[c].name);
  bw_json_many_numbers (json, "values", observed->columns[c].values, observed->n_rows, job);
  bw_json_number (json, "period", rhythm ? rhythm->period : NAN);
  bw_json_string (json, "verdict", bw_rhythm_verdict_name (rhythm ? rhythm->verdict : BW_RHYTHM_UNTESTED));
  if (rhythm && !isnan (rhythm->period))
    {
      bw_json_numbers (json, "peak_width", (double[]){ rhythm->period_lo, rhythm->period_hi }, 2, 1);
      bw_json_number (json, "p_value", rhythm->p_value);
      bw_json_number (json, "other_period", rhythm->other_period);
      bw_json_number (json, "autocorrelation", rhythm->autocorrelation);
    }
  if (rhythm && rhythm->n_frequencies > 0 && c == observed->column)
    {
      bw_json_begin_object (json, "spectrum");
      bw_json_many_numbers (json, "frequency", rhythm->frequencies, rhythm->n_frequencies, job);
      bw_json_many_numbers (json, "power", rhythm->power, rhythm->n_frequencies, job);
      bw_json_many_numbers (json, "background", rhythm->background, rhythm->n_frequencies, job);
      bw_json_number (json, "threshold", rhythm->threshold);
      bw_json_end (json);
    }
  bw_json_end (json);
}

static BwFigure *
draw_series (const BwObserved *observed)
{
  BwFigure *figure = bw_figure_new (observed->name);
  bw_figure_set_axis (figure, BW_AXIS_X, &(BwAxis){ .label = observed->time_name, .tight = TRUE });
  bw_figure_set_axis (figure, BW_AXIS_Y, &(BwAxis){ .label = observed->columns[observed->column].name });
  bw_overlay_series (figure, observed, NULL, -INFINITY, INFINITY);
  return figure;
}

static BwFigure *
draw_spectrum (const BwObserved *observed, const BwRhythm *rhythm)
{
  BwFigure *figure = bw_figure_new (_ ("Spectrum"));
  bw_figure_set_axis (
      figure, BW_AXIS_X,
      &(BwAxis){ .label = observed->in_years ? _ ("Period (years)") : _ ("Period"), .log = TRUE, .tight = TRUE });
  bw_figure_set_axis (figure, BW_AXIS_Y, &(BwAxis){ .label = _ ("Share of variance"), .zero = TRUE });
  bw_figure_set_empty_message (figure, _ ("The observed series is too short or too flat to have a spectrum."));
  if (!rhythm || rhythm->n_frequencies == 0)
    return figure;
  BwLayer *power =
      bw_figure_add_line (figure, NULL, NULL, 0, BW_STYLE (.label = _ ("observed"), .color = BW_COLOR_DATA));
  BwLayer *mean = bw_figure_add_line (figure, NULL, NULL, 0,
                                      BW_STYLE (.label = _ ("red noise"), .color = BW_COLOR_MUTED, .no_fit = TRUE));
  BwLayer *level = bw_figure_add_line (
      figure, NULL, NULL, 0,
      BW_STYLE (.label = "p = 0.05", .color = BW_COLOR_UNSTABLE, .dash = BW_DASH_DASHED, .no_fit = TRUE));
  for (guint k = 0; k < rhythm->n_frequencies; k++)
    {
      if (rhythm->frequencies[k] * (observed->t[observed->n_rows - 1] - observed->t[0]) < 0.99)
        continue;
      bw_layer_add_point (power, 1 / rhythm->frequencies[k], rhythm->power[k]);
      bw_layer_add_point (mean, 1 / rhythm->frequencies[k], rhythm->background[k]);
      bw_layer_add_point (level, 1 / rhythm->frequencies[k], rhythm->threshold * rhythm->background[k]);
    }
  bw_figure_add_marker (figure, rhythm->period, rhythm->peak,
                        BW_STYLE (.color = BW_COLOR_SPECIAL, .text = bw_number_rounded (rhythm->period, 3).text));
  return figure;
}

static BwFigure *
draw (const BwObserved *observed, const BwRhythm *rhythm, guint show)
{
  BwFigure *figure = show == SHOW_SPECTRUM ? draw_spectrum (observed, rhythm) : draw_series (observed);
  if (show == SHOW_BOTH)
    bw_figure_take_companion (figure, draw_spectrum (observed, rhythm));
  if (!rhythm || isnan (rhythm->p_value))
    return figure;
  g_autofree char *period = period_text (observed, rhythm->period);
  g_autofree char *chance = chance_text (rhythm);
  bw_figure_set_subtitle (figure,
                          rhythm->verdict == BW_RHYTHM_SIGNIFICANT ? _ ("period %s, above red noise (%s)")
                                                                   : _ ("period %s, within red noise (%s)"),
                          period, chance);
  return figure;
}

static void
tabulate_series (BwTable *table, const BwObserved *observed)
{
  bw_table_add_column (table, observed->time_name, NULL);
  for (guint c = 0; c < observed->n_columns; c++)
    bw_table_add_column (table, observed->columns[c].name, NULL);
  for (guint i = 0; table && i < observed->n_rows; i++)
    {
      bw_table_add_number (table, observed->t[i]);
      for (guint c = 0; c < observed->n_columns; c++)
        bw_table_add_number (table, observed->columns[c].values[i]);
    }
}

static void
tabulate_spectrum (BwTable *table, const BwRhythm *rhythm)
{
  bw_table_add_column (table, "period", _ ("Period"));
  bw_table_add_column (table, "power", _ ("Share of variance"));
  bw_table_add_column (table, "background", _ ("red noise"));
  bw_table_add_column (table, "threshold", "p = 0.05");
  for (guint k = 0; rhythm && k < rhythm->n_frequencies; k++)
    bw_table_add_numbers (table,
                          (double[]){ 1 / rhythm->frequencies[k], rhythm->power[k], rhythm->background[k],
                                      rhythm->threshold * rhythm->background[k] },
                          4);
}

static BwResult *
run (const BwInput *input, const BwJob *job, GError **error)
{
  const BwObserved *observed = input->observed;
  if (!observed)
    {
      g_set_error_literal (error, BW_ERROR, BW_ERROR_NOT_APPLICABLE, _ ("No field data is open"));
      return NULL;
    }
  BwResult *result = bw_input_new_result (input);
  g_autofree BwRhythm **rhythms = g_new0 (BwRhythm *, observed->n_columns);
  Work work = { observed, rhythms };
  if (result->json)
    measure_columns (&work, job);
  else
    measure_column (observed->column, job, &work);
  if (bw_job_is_cancelled (job))
    bw_result_stop (result, BW_STATUS_CANCELLED, NULL);

  const BwRhythm *chosen = rhythms[observed->column];
  guint show = bw_settings_get_index (input->settings, "show");
  for (guint i = 0; observed->notices[i]; i++)
    bw_result_add_notice (result, "%s", observed->notices[i]);
  if (chosen && chosen->slower)
    bw_result_add_notice (result, "%s",
                          _ ("The series varies more at periods that are too long for this record to judge."));
  if (chosen && chosen->aliased)
    bw_result_add_notice (
        result, "%s", _ ("The sampling has a rhythm of its own, so the peak may be an alias of another period."));
  if (input->wants & BW_WANT_FIGURE)
    result->figure = draw (observed, chosen, show);
  if (show == SHOW_SPECTRUM)
    tabulate_spectrum (result->table, chosen);
  else
    tabulate_series (result->table, observed);

  bw_json_many_numbers (result->json, "t", observed->t, observed->n_rows, job);
  bw_json_begin_array (result->json, "columns");
  for (guint c = 0; c < observed->n_columns; c++)
    {
      write_column (result->json, observed, c, rhythms[c], job);
      if (rhythms[c])
        add_finding (result, observed, observed->columns[c].name, rhythms[c]);
      g_clear_pointer (&rhythms[c], bw_rhythm_free);
    }
  bw_json_end (result->json);
  return result;
}

const BwAnalysis bw_analysis_data = {
  .name = "data",
  .title = N_ ("Field data"),
  .help = N_ ("The observed series and its Lomb–Scargle spectrum, which allows for gaps and uneven sampling. Red "
              "noise, in which each value follows the last by chance, passes the dashed line anywhere in only one "
              "record out of twenty."),
  .specs = specs,
  .flags = BW_ANALYSIS_NEEDS_OBSERVED | BW_ANALYSIS_USES_OBSERVED,
  .run = run,
};
