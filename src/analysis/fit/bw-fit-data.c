/* Takes a study's values from its table, at the model's times, and refuses those that its errors cannot have. */
#include "analysis/bw-analysis.h"
#include "analysis/fit/bw-fit-study.h"
#include "analysis/observed/bw-overlay.h"
#include "base/bw-error.h"
#include "base/bw-number.h"
#include "text/bw-cell.h"

#include <glib/gi18n.h>
#include <math.h>

/* A time this near a step of a map is on it: months and leap years are not all of one length. */
#define NEAR_A_STEP 0.1

#define TIME_DIGITS 8

static gboolean
find_origin (BwFitStudy *self, const char *text, GError **error)
{
  self->origin = self->observed->t[0];
  if (text == NULL || bw_number_parse (text, &self->origin))
    return TRUE;
  self->origin = self->observed->in_years && bw_cell_date (text, BW_DATE_DMY) == bw_cell_date (text, BW_DATE_MDY)
                     ? bw_cell_date (text, BW_DATE_DMY)
                     : NAN;
  if (isfinite (self->origin))
    return TRUE;
  g_set_error (error, BW_ERROR, BW_ERROR_VALUE,
               _ ("The origin must be a number, or for data with dates one such as 2001-06-14, not “%s”"), text);
  return FALSE;
}

static gboolean
check_value (const BwFitStudy *self, guint series, double t, double value, GError **error)
{
  const BwErrors errors = self->problem.errors;
  const BwNumberText time = bw_number_rounded (t, TIME_DIGITS), shown = bw_number_rounded (value, TIME_DIGITS);
  const char *heading = bw_fit_study_heading (self, series);

  if (t < self->origin)
    g_set_error (error, BW_ERROR, BW_ERROR_VALUE,
                 _ ("“%s” has a value at %s, before the origin %s at which the model starts"), heading, time.text,
                 bw_number_rounded (self->origin, TIME_DIGITS).text);
  else if (errors == BW_ERRORS_LOGNORMAL && !(value > 0))
    g_set_error (error, BW_ERROR, BW_ERROR_VALUE,
                 _ ("Lognormal errors need positive values, with no zeros, but “%s” is %s at %s. For counts, take "
                    "Poisson or negative binomial errors."),
                 heading, shown.text, time.text);
  else if (bw_errors_count (errors) && !(value >= 0 && value == floor (value)))
    g_set_error (error, BW_ERROR, BW_ERROR_VALUE,
                 _ ("Poisson and negative binomial errors need whole counts from 0 up, but “%s” is %s at %s. Take "
                    "normal or lognormal errors."),
                 heading, shown.text, time.text);
  else if (!(fabs (value) < sqrt (BW_DIVERGED)))
    g_set_error (error, BW_ERROR, BW_ERROR_VALUE, _ ("“%s” is %s at %s, which is too large to compute with"),
                 heading, shown.text, time.text);
  else if (self->problem.data->len == BW_MAX_FIT_VALUES)
    g_set_error (error, BW_ERROR, BW_ERROR_LIMIT, _ ("A fit can take at most %d values"), BW_MAX_FIT_VALUES);
  else
    return TRUE;
  return FALSE;
}

static gboolean
take_rows (BwFitStudy *self, GChecksum *sum, GError **error)
{
  BwFitProblem *problem = &self->problem;
  const BwObserved *observed = self->observed;
  gboolean is_rounded = FALSE;

  for (guint row = 0; row < observed->n_rows; row++)
    for (guint series = 0; series < problem->n_series; series++)
      {
        const double value = observed->columns[self->columns[series]].values[row],
                     exact = (observed->t[row] - self->origin) * self->factor,
                     t = bw_dynamics_nearest_time (self->model->dynamics, exact);

        if (isnan (value))
          continue;
        if (!check_value (self, series, observed->t[row], value, error))
          return FALSE;
        if (problem->times->len == 0 || t > g_array_index (problem->times, double, problem->times->len - 1))
          g_array_append_val (problem->times, t);
        g_array_append_vals (problem->data,
                             &(BwDatum){ .time = problem->times->len - 1, .series = series, .value = value }, 1);
        is_rounded = is_rounded || fabs (t - exact) > NEAR_A_STEP;

        g_autofree char *line = g_strdup_printf ("%u %s %s\n", series, bw_number_exact (observed->t[row]).text,
                                                 bw_number_exact (value).text);

        g_checksum_update (sum, (const guchar *) line, -1);
      }
  if (is_rounded)
    g_ptr_array_add (self->notices, g_strdup (_ ("Some times fall between the steps of the map, and are taken to "
                                                 "the nearest. Is its timescale right?")));
  return TRUE;
}

static gboolean
check_series (const BwFitStudy *self, GError **error)
{
  const BwFitProblem *problem = &self->problem;
  gboolean has_value[BW_MAX_FIT_SERIES] = { FALSE };

  for (guint i = 0; i < problem->data->len; i++)
    has_value[bw_fit_datum (problem, i)->series] = TRUE;
  for (guint series = 0; series < problem->n_series; series++)
    if (!has_value[series])
      {
        g_set_error (error, BW_ERROR, BW_ERROR_VALUE, _ ("The column “%s” has no values"),
                     bw_fit_study_heading (self, series));
        return FALSE;
      }

  const double last = g_array_index (problem->times, double, problem->times->len - 1);

  return bw_require (last > 0 && isfinite (last),
                     _ ("The data has no value after the origin, so there is nothing to run the model for"), error);
}

gboolean
bw_fit_study_take_data (BwFitStudy *self, const BwSettings *setup, GError **error)
{
  g_autoptr (GChecksum) sum = g_checksum_new (G_CHECKSUM_MD5);
  const char *notice;

  self->problem.times = g_array_new (FALSE, FALSE, sizeof (double));
  self->problem.data = g_array_new (FALSE, FALSE, sizeof (BwDatum));
  self->factor = bw_overlay_time_factor (self->observed, self->model, &notice);

  /* Whole years are the natural unit of a model that names none; dates within a year may well mean days. */
  if (notice != NULL && fmod (self->observed->t[self->observed->n_rows - 1] - self->observed->t[0], 1) != 0)
    g_ptr_array_add (self->notices, g_strdup (notice));
  if (self->observed->scale != 1)
    g_ptr_array_add (self->notices, g_strdup (_ ("The fit takes the values as they are in the table, without their "
                                                 "scale. Put a factor in what the column measures.")));
  if (!find_origin (self, bw_settings_get_text (setup, "origin"), error) || !take_rows (self, sum, error))
    return FALSE;
  self->digest = g_strdup (g_checksum_get_string (sum));
  return check_series (self, error);
}
