/* Carries a fit's doubt over to what follows from it: the model's named thresholds, and the nearest bifurcations.
 *
 * A quantity is taken at the estimates, a little way along each unknown for the delta method, and at the ends of
 * each profile interval, which also reach along any ridge. Its interval holds all that these give. */
#include "analysis/bw-analysis.h"
#include "analysis/fit/bw-fit-report.h"
#include "base/bw-number.h"
#include "numerics/steady/bw-branches.h"

#include <glib/gi18n.h>
#include <math.h>
#include <string.h>

#define SHOWN(value) bw_number_rounded (value, 4).text

#define NUDGE 1e-3 /* of a standard error */
#define MOST_DERIVED 8

static guint
count_samples (const BwFit *fit)
{
  return 1 + 3 * fit->n_unknowns;
}

static double
nudge_of (const BwFit *fit, guint k)
{
  const BwEstimate *estimate = &fit->estimates[k];
  const double size = NUDGE * fmin (sqrt (bw_fit_covariance (fit, k, k)), bw_interval_width (estimate->range));

  return estimate->value + size > estimate->range.hi ? -size : size;
}

static void
get_sample (const BwFit *fit, guint sample, double *values)
{
  const guint p = fit->n_unknowns;

  bw_fit_get_values (fit, values);
  if (sample > p)
    memcpy (values, &g_array_index (fit->outskirts, double, (gsize) (sample - p - 1) * p), p * sizeof (double));
  else if (sample > 0)
    values[sample - 1] += nudge_of (fit, sample - 1);
}

/* From a quantity's value at each sample. It has no ends where it has no value at one. */
static BwInterval
interval_of (const BwFitRecord *self, const double *samples)
{
  const BwFit *fit = self->fit;
  double reading[1 + BW_MAX_UNKNOWNS] = { samples[0] };
  BwInterval seen = BW_INTERVAL_EMPTY;

  for (guint k = 0; k < fit->n_unknowns; k++)
    reading[1 + k] = nudge_of (fit, k) != 0 ? (samples[1 + k] - samples[0]) / nudge_of (fit, k) : 0;
  for (guint sample = 0; sample < count_samples (fit); sample++)
    {
      if (!isfinite (samples[sample]))
        return BW_INTERVAL_ANY;
      seen = bw_interval_join (seen, bw_interval_point (samples[sample]));
    }
  return bw_interval_join (seen, bw_fit_band (fit, bw_fit_record_get_errors (self), FALSE, reading));
}

static void
derive (const BwFitRecord *self, const BwNamed *named, double *samples)
{
  g_autofree double *parameters = g_memdup2 (self->parameters, (self->model->n_parameters + 1) * sizeof (double));

  for (guint sample = 0; sample < count_samples (self->fit); sample++)
    {
      double values[BW_MAX_UNKNOWNS];

      get_sample (self->fit, sample, values);
      for (guint k = 0; k < self->names->len; k++)
        if (!g_array_index (self->names, BwFitName, k).is_state)
          parameters[g_array_index (self->names, BwFitName, k).index] = values[k];
      samples[sample] = bw_model_value (self->model, named->node, parameters);
    }
}

void
bw_fit_record_report_derived (const BwFitRecord *self, BwResult *result)
{
  guint count = 0;

  bw_json_begin_object (result->json, "derived");
  for (const BwNamed *named = self->model->named; named < self->model->named + self->model->n_named; named++)
    {
      double samples[1 + 3 * BW_MAX_UNKNOWNS] = { 0 };

      if (named->uses != BW_USES_PARAMETER)
        continue;
      derive (self, named, samples);

      const BwInterval interval = interval_of (self, samples);

      if (interval.lo == interval.hi)
        continue;
      bw_json_begin_object (result->json, named->name);
      bw_json_number (result->json, "value", samples[0]);
      bw_json_numbers (result->json, "interval", (double[]){ interval.lo, interval.hi }, 2, 1);
      bw_json_end (result->json);
      if (count++ < MOST_DERIVED && isfinite (interval.lo))
        bw_result_add_finding (result, _ ("So %s = %s, with a 95%% interval of about %s to %s."), named->symbol,
                               SHOWN (samples[0]), SHOWN (interval.lo), SHOWN (interval.hi));
    }
  bw_json_end (result->json);
}

typedef struct
{
  const BwFitRecord *record;
  BwSweep sweep;
  BwBranches *diagrams[1 + 3 * BW_MAX_UNKNOWNS];
  double places[1 + 3 * BW_MAX_UNKNOWNS]; /* of the swept parameter */
} Sides;

static void
draw_diagram (guint sample, const BwJob *job, gpointer data)
{
  Sides *sides = data;
  g_autofree double *parameters = g_new0 (double, sides->record->model->n_parameters + 1);
  double values[BW_MAX_UNKNOWNS];

  get_sample (sides->record->fit, sample, values);

  g_autoptr (BwModel) model = bw_fit_record_apply (sides->record, values, parameters);
  g_autoptr (BwKernel) kernel = bw_kernel_new (model);
  g_autoptr (BwSystem) system = bw_system_new (kernel, parameters);

  sides->places[sample] = parameters[sides->sweep.parameter];
  sides->diagrams[sample] =
      bw_branches_compute (system, sides->sweep.parameter, sides->sweep.lo, sides->sweep.hi, job);
}

static gboolean
bounds_stability (const BwSpecial *point)
{
  return !point->negative && !point->continuum && point->other_unstable <= 0;
}

/* Where the same point lies in another @diagram, or NaN. */
static double
follow_point (const BwSpecial *point, const BwBranches *diagram)
{
  double nearest = NAN;

  for (guint i = 0; i < diagram->points->len; i++)
    {
      const BwSpecial *other = diagram->points->pdata[i];

      if (other->type == point->type && other->mode == point->mode && bounds_stability (other)
          && !(fabs (other->value - point->value) >= fabs (nearest - point->value)))
        nearest = other->value;
    }
  return nearest;
}

static void
judge_side (const Sides *sides, const BwSpecial *point, BwResult *result)
{
  const char *symbol = sides->record->model->parameters[sides->sweep.parameter].symbol,
             *kind = bw_special_describe (point);
  const BwFit *fit = sides->record->fit;
  double gaps[1 + 3 * BW_MAX_UNKNOWNS] = { 0 };
  gboolean is_doubtful = !fit->has_converged || bw_fit_has_equal (fit);

  for (guint sample = 0; sample < count_samples (fit); sample++)
    gaps[sample] = sides->places[sample] - follow_point (point, sides->diagrams[sample]);
  for (guint k = 0; k < fit->n_unknowns; k++)
    is_doubtful = is_doubtful || fit->estimates[k].is_doubtful;

  const BwInterval gap = is_doubtful ? BW_INTERVAL_ANY : interval_of (sides->record, gaps);

  if (gap.lo > 0)
    bw_result_add_finding (result,
                           _ ("The data puts the population above the threshold at %s = %s (%s), by %s to %s."),
                           symbol, SHOWN (point->value), kind, SHOWN (gap.lo), SHOWN (gap.hi));
  else if (gap.hi < 0)
    bw_result_add_finding (result,
                           _ ("The data puts the population below the threshold at %s = %s (%s), by %s to %s."),
                           symbol, SHOWN (point->value), kind, SHOWN (-gap.hi), SHOWN (-gap.lo));
  else
    bw_result_add_finding (
        result, _ ("The data cannot tell on which side of the threshold at %s = %s (%s) the population is."),
        symbol, SHOWN (point->value), kind);
  bw_json_begin_object (result->json, NULL);
  bw_json_string (result->json, "type", bw_special_type_name (point->type));
  bw_json_number (result->json, "value", point->value);
  bw_json_string (result->json, "side", gap.lo > 0 ? "above" : gap.hi < 0 ? "below" : "unknown");
  bw_json_numbers (result->json, "gap", (double[]){ gap.lo, gap.hi }, 2, 1);
  bw_json_end (result->json);
}

/* The nearest threshold in @sweep on one side of the estimate, or NULL. */
static const BwSpecial *
find_nearest (const Sides *sides, BwSweep sweep, double direction)
{
  const BwSpecial *nearest = NULL;

  for (guint i = 0; i < sides->diagrams[0]->points->len; i++)
    {
      const BwSpecial *point = sides->diagrams[0]->points->pdata[i];

      if (bounds_stability (point) && point->value >= sweep.lo && point->value <= sweep.hi
          && direction * (point->value - sides->places[0]) > 0
          && (nearest == NULL || direction * (point->value - nearest->value) < 0))
        nearest = point;
    }
  return nearest;
}

/* The diagram on the screen must be the fit's, or its thresholds would not be those that are judged. */
static gboolean
is_applied (const BwFitRecord *self, const BwInput *input, guint swept)
{
  g_autofree double *parameters = g_new0 (double, self->model->n_parameters + 1);

  bw_model_unref (bw_fit_record_apply (self, NULL, parameters));
  for (guint i = 0; i < self->model->n_parameters; i++)
    if (i != swept && parameters[i] != input->parameters[i])
      return FALSE;
  return TRUE;
}

/* An end moves out by @width, but not across zero. */
static double
widen (double end, double width)
{
  return end * (end + width) > 0 ? end + width : end / 2;
}

void
bw_fit_record_report_sides (const BwFitRecord *self, const BwInput *input, BwResult *result, const BwJob *job)
{
  const BwSweep sweep = bw_settings_get_sweep (input->settings, "vary");
  const BwFit *fit = self->fit;

  /* A threshold may move out of the sweep with the other unknowns. */
  Sides sides = { .record = self,
                  .sweep = { .parameter = sweep.parameter,
                             .lo = widen (sweep.lo, (sweep.lo - sweep.hi) / 2),
                             .hi = widen (sweep.hi, (sweep.hi - sweep.lo) / 2) } };

  if (!g_str_equal (input->model->text, self->model->text))
    return;
  if (!is_applied (self, input, sweep.parameter))
    {
      bw_result_add_finding (
          result, "%s", _ ("Apply the fit to see on which side of these thresholds the data puts the population."));
      return;
    }
  bw_job_for_each (job, count_samples (fit), draw_diagram, &sides);
  bw_json_begin_array (result->json, "sides");
  for (int direction = -1; direction <= 1 && !bw_job_is_cancelled (job); direction += 2)
    {
      const BwSpecial *point = find_nearest (&sides, sweep, direction);

      if (point == NULL)
        continue;
      judge_side (&sides, point, result);
      if (bw_fit_is_shaky (fit))
        bw_result_add_notice (
            result, "%s",
            _ ("The fit has doubts of its own, so the side of a threshold is less sure than it seems."));
    }
  bw_json_end (result->json);
  for (guint sample = 0; sample < count_samples (fit); sample++)
    g_clear_pointer (&sides.diagrams[sample], bw_branches_free);
}
