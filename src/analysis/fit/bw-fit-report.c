/* What a fit found and what to doubt, in sentences and a table. */
#include "analysis/fit/bw-fit-report.h"
#include "base/bw-number.h"

#include <glib/gi18n.h>
#include <math.h>

#define SHOWN(value, digits) bw_number_rounded (value, digits).text

#define STRONG_CORRELATION 0.95
#define MOST_CORRELATIONS 4
#define MOST_RIVALS 3
#define POOR_FIT 0.5 /* of the variation, accounted for */
#define POOR_COVERAGE 0.9

static char *
symbol_of (const BwFitRecord *self, guint k)
{
  return bw_fit_name_symbol (self->model, g_array_index (self->names, BwFitName, k));
}

/* Enough to show the width of the interval. */
static int
digits_of (const BwEstimate *estimate)
{
  return (int) fmin (fmax (ceil (log10 (fabs (estimate->value) / estimate->error)) + 2, 3), 10);
}

static BwTable *
list_estimates (const BwFitRecord *self)
{
  BwTable *table = bw_table_new ();

  bw_table_add_column (table, "unknown", _ ("Name"));
  bw_table_add_column (table, "estimate", _ ("Estimate"));
  bw_table_add_column (table, "error", _ ("Error"));
  bw_table_add_column (table, "lower", _ ("Lower"));
  bw_table_add_column (table, "upper", _ ("Upper"));
  bw_table_add_column (table, "remark", _ ("Remark"));
  for (guint k = 0; k < self->names->len; k++)
    {
      const BwEstimate *estimate = &self->fit->estimates[k];
      g_autofree char *symbol = symbol_of (self, k);

      bw_table_add_text (table, symbol);
      bw_table_add_numbers (
          table, (double[]){ estimate->value, estimate->error, estimate->interval.lo, estimate->interval.hi }, 4);
      bw_table_add_text (table, !estimate->identifiable ? _ ("not identifiable")
                                : estimate->on_edge     ? _ ("on the edge of its range")
                                : estimate->is_doubtful ? _ ("the interval may be wider")
                                                        : NULL);
    }
  return table;
}

static void
describe_estimate (const BwFitRecord *self, guint k, BwResult *result)
{
  const BwEstimate *estimate = &self->fit->estimates[k];
  const BwInterval interval = estimate->interval;
  const int digits = digits_of (estimate);
  g_autofree char *symbol = symbol_of (self, k);
  g_autofree char *value =
      estimate->identifiable
          ? g_strdup_printf ("%s = %s ± %s", symbol, SHOWN (estimate->value, digits), SHOWN (estimate->error, 2))
          : g_strdup_printf (_ ("%s is not identifiable"), symbol);

  /* Along a ridge, an end tells only of the other unknowns' ranges. */
  if (estimate->tangle > 0)
    bw_result_add_finding (result, _ ("%s is not identifiable."), symbol);
  else if (isnan (interval.lo) && isnan (interval.hi))
    bw_result_add_finding (result, _ ("%s; the data rules out no part of its range."), value);
  else if (isnan (interval.lo))
    bw_result_add_finding (result, _ ("%s; the data only puts it below %s."), value, SHOWN (interval.hi, digits));
  else if (isnan (interval.hi))
    bw_result_add_finding (result, _ ("%s; the data only puts it above %s."), value, SHOWN (interval.lo, digits));
  else
    bw_result_add_finding (result, _ ("%s, with a 95%% interval from %s to %s."), value,
                           SHOWN (interval.lo, digits), SHOWN (interval.hi, digits));
}

static void
describe_correlations (const BwFitRecord *self, BwResult *result)
{
  const BwFit *fit = self->fit;
  guint said = 0;

  for (guint j = 0; j < fit->n_unknowns; j++)
    for (guint k = j + 1; k < fit->n_unknowns; k++)
      {
        const double correlation =
            bw_fit_covariance (fit, j, k) / (fit->estimates[j].error * fit->estimates[k].error);
        g_autofree char *first = symbol_of (self, j), *second = symbol_of (self, k);

        if (fabs (correlation) > STRONG_CORRELATION && said++ < MOST_CORRELATIONS)
          bw_result_add_finding (result, _ ("The estimates of %s and %s are strongly correlated (%s)."), first,
                                 second, SHOWN (correlation, 3));
      }
}

static void
describe_rivals (const BwFitRecord *self, BwResult *result)
{
  const BwFit *fit = self->fit;
  const guint width = 1 + fit->n_unknowns;

  for (guint at = 0; at < MIN (fit->rivals->len, MOST_RIVALS * width); at += width)
    {
      const double *rival = &g_array_index (fit->rivals, double, at);
      g_autoptr (GString) values = g_string_new (NULL);

      for (guint k = 0; k < fit->n_unknowns; k++)
        {
          g_autofree char *symbol = symbol_of (self, k);

          g_string_append_printf (values, "%s%s = %s", k > 0 ? ", " : "", symbol, SHOWN (rival[1 + k], 4));
        }
      bw_result_add_finding (result, _ ("Another fit is nearly as good, with an AIC %s higher: %s."),
                             SHOWN (round (200 * (fit->log_likelihood - rival[0])) / 100, 3), values->str);
    }
  if (bw_fit_has_equal (fit))
    bw_result_add_notice (result, "%s",
                          _ ("The data cannot choose between this fit and another. The errors and intervals are "
                             "those of this one alone."));
}

static void
describe_quality (const BwFitRecord *self, BwResult *result)
{
  const BwFit *fit = self->fit;

  for (guint series = 0; series < fit->n_series; series++)
    {
      const BwSeriesFit *own = &fit->series[series];
      const char *heading = self->headings->pdata[series];

      if (own->explained <= 0)
        bw_result_add_notice (result, _ ("A poor fit: the model follows “%s” no better than its mean does."),
                              heading);
      else if (own->explained < POOR_FIT)
        bw_result_add_notice (result, _ ("A poor fit: the model accounts for only %s%% of the variation in “%s”."),
                              SHOWN (100 * own->explained, 2), heading);
      else if (!isnan (own->explained))
        bw_result_add_finding (result, _ ("The model accounts for %s%% of the variation in “%s”."),
                               SHOWN (floor (1000 * own->explained) / 10, 3), heading);
      if (own->is_autocorrelated)
        bw_result_add_notice (result,
                              _ ("The residuals of “%s” are autocorrelated (%s), so the errors and intervals are "
                                 "too narrow, perhaps by a factor of %s."),
                              heading, SHOWN (own->autocorrelation, 2),
                              SHOWN (sqrt ((1 + own->autocorrelation) / (1 - own->autocorrelation)), 2));
    }
  if (!isnan (fit->dispersion))
    bw_result_add_notice (result,
                          _ ("The counts have %s times the variance of Poisson errors, so the intervals are too "
                             "narrow. Try negative binomial errors."),
                          SHOWN (fit->dispersion, 2));
  if (!isnan (fit->exponent))
    bw_result_add_notice (
        result,
        _ ("The fitted model is chaotic, at the estimates or within their intervals, with a Lyapunov exponent of "
           "%s. Matching one trajectory then means little, and so do the intervals and any forecast."),
        SHOWN (fit->exponent, 2));
  if (fit->is_aliased)
    bw_result_add_notice (result, "%s",
                          _ ("The fitted model cycles faster than the data was sampled, so the fit may be a mere "
                             "alias of a slower one."));
  if (fit->is_exact)
    bw_result_add_notice (result, "%s",
                          _ ("The model meets the data to within the integrator’s error. The likelihood and the "
                             "intervals reflect only that."));
  else if (fit->coverage < POOR_COVERAGE)
    bw_result_add_notice (
        result,
        _ ("With so few values for these unknowns, a 95%% interval holds the truth only about %s times in 100."),
        SHOWN (100 * fit->coverage, 2));
  if (bw_fit_record_get_errors (self) == BW_ERRORS_NEGATIVE_BINOMIAL && isfinite (fit->size))
    bw_result_add_finding (result, _ ("The variance of a count is μ + μ²/k, with k = %s."), SHOWN (fit->size, 3));
  else if (bw_fit_record_get_errors (self) == BW_ERRORS_NEGATIVE_BINOMIAL)
    bw_result_add_finding (result, "%s", _ ("The counts scatter no more than Poisson errors would."));
}

typedef gboolean (*EstimateTest) (const BwEstimate *estimate, guint number);

/* The symbols of the unknowns that pass @test, and in @count how many they are. */
static char *
list_unknowns (const BwFitRecord *self, EstimateTest test, guint number, guint *count)
{
  GString *list = g_string_new (NULL);

  *count = 0;
  for (guint k = 0; k < self->names->len; k++)
    if (test (&self->fit->estimates[k], number))
      {
        g_autofree char *symbol = symbol_of (self, k);

        g_string_append_printf (list, (*count)++ > 0 ? ", %s" : "%s", symbol);
      }
  return g_string_free (list, FALSE);
}

static gboolean
is_in_tangle (const BwEstimate *estimate, guint tangle)
{
  return !estimate->identifiable && estimate->tangle == tangle;
}

static gboolean
is_doubtful (const BwEstimate *estimate, guint unused)
{
  return estimate->is_doubtful;
}

static void
doubt_unknowns (const BwFitRecord *self, BwResult *result)
{
  guint count;
  g_autofree char *doubtful = list_unknowns (self, is_doubtful, 0, &count);

  if (count > 0)
    bw_result_add_notice (
        result, _ ("These profiles could not be followed to their ends, so the intervals may be wider: %s."),
        doubtful);
  for (guint tangle = 0; tangle <= self->names->len; tangle++)
    {
      g_autofree char *list = list_unknowns (self, is_in_tangle, tangle, &count);

      if (tangle > 0 && count > 1)
        bw_result_add_notice (
            result, _ ("The data cannot tell these apart, and only a combination of them is known: %s."), list);
      else if (count > 0)
        bw_result_add_notice (result, _ ("The data does not determine %s: very different values fit as well."),
                              list);
    }
  for (guint k = 0; k < self->names->len; k++)
    {
      const BwEstimate *estimate = &self->fit->estimates[k];
      g_autofree char *symbol = symbol_of (self, k);

      if (estimate->on_edge && estimate->identifiable)
        bw_result_add_notice (result,
                              _ ("%s rests on the edge of its range, at %s. A better fit may lie beyond, and its "
                                 "standard error does not hold."),
                              symbol, SHOWN (estimate->value, 6));
    }
}

static void
describe_search (const BwFit *fit, BwResult *result)
{
  bw_result_add_finding (result, _ ("Starts that reached this fit: %u of %u. Its AIC is %s, from %u values."),
                         fit->n_reached, fit->n_starts, SHOWN (fit->aic, 6), fit->n_values);
  if (!fit->has_converged)
    bw_result_stop (result, BW_STATUS_NO_CONVERGENCE,
                    _ ("The fit was still improving when the search stopped, so these are not the best values."));
  else if (fit->n_reached < 2)
    bw_result_stop (result, BW_STATUS_UNRESOLVED,
                    _ ("No second start reached this fit, so a better one may exist. Narrow the ranges, or ask for "
                       "more starts."));
  if (fit->is_cut_short)
    bw_result_add_notice (
        result,
        _ ("The search reached its limit on work after %u starts. Ask for a number of starts to go further."),
        fit->n_starts);
}

void
bw_fit_record_report (const BwFitRecord *self, BwResult *result)
{
  for (guint k = 0; k < self->names->len; k++)
    describe_estimate (self, k, result);
  bw_fit_record_write (self, result->json);
  bw_fit_record_report_derived (self, result);
  doubt_unknowns (self, result);
  describe_quality (self, result);
  describe_correlations (self, result);
  describe_search (self->fit, result);
  describe_rivals (self, result);
  result->points = list_estimates (self);
}
