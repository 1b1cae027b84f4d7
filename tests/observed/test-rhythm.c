#include "numerics/observed/bw-lomb.h"
#include "numerics/observed/bw-rhythm.h"

#include <gsl/gsl_multifit.h>
#include <gsl/gsl_statistics.h>
#include <math.h>

static double
gaussian (GRand *random)
{
  return sqrt (-2 * log (1 - g_rand_double (random))) * cos (2 * G_PI * g_rand_double (random));
}

/* Red noise of unit variance with correlation @rho over unit time. */
static void
draw_series (GRand *random, gboolean uneven, double rho, guint n, double *t, double *y)
{
  t[0] = 0;
  y[0] = gaussian (random);
  for (guint i = 1; i < n; i++)
    {
      t[i] = t[i - 1] + (uneven ? g_rand_double_range (random, 0.3, 1.7) + (i == n / 3 ? 15 : 0) : 1);
      double r = pow (rho, t[i] - t[i - 1]);
      y[i] = r * y[i - 1] + sqrt (1 - r * r) * gaussian (random);
    }
}

/* R² of the fit a + b cos ωt + c sin ωt. */
static double
fitted_share (const double *t, const double *y, guint n, double frequency)
{
  g_autofree double *design = g_new (double, 3 * n);
  double coefficients[3], covariance[9], squares;
  for (guint i = 0; i < n; i++)
    {
      design[3 * i] = 1;
      design[3 * i + 1] = cos (2 * G_PI * frequency * t[i]);
      design[3 * i + 2] = sin (2 * G_PI * frequency * t[i]);
    }
  gsl_matrix_view x = gsl_matrix_view_array (design, n, 3), v = gsl_matrix_view_array (covariance, 3, 3);
  gsl_vector_view c = gsl_vector_view_array (coefficients, 3);
  gsl_vector_const_view values = gsl_vector_const_view_array (y, n);
  gsl_multifit_linear_workspace *work = gsl_multifit_linear_alloc (n, 3);
  gsl_multifit_linear (&x.matrix, &values.vector, &c.vector, &v.matrix, &squares, work);
  gsl_multifit_linear_free (work);
  return 1 - squares / gsl_stats_tss (y, 1, n);
}

static void
test_least_squares (void)
{
  double t[60], y[60], power[128];
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  draw_series (random, TRUE, 0.5, 60, t, y);
  double mean = gsl_stats_mean (y, 1, 60);
  for (guint i = 0; i < 60; i++)
    y[i] -= mean;
  g_autoptr (BwLomb) lomb = bw_lomb_new (t, 60, 0.004, 128);
  double *room = bw_lomb_new_room (lomb), direct;
  bw_lomb_run (lomb, y, room, power);
  g_aligned_free (room);
  for (guint k = 2; k < 128; k++)
    {
      double share = fitted_share (t, y, 60, 0.004 * (k + 1));
      bw_lomb_find_peak (lomb, y, 0.004 * (k + 1), 0.004 * (k + 1), &direct);
      g_assert_cmpfloat_with_epsilon (direct, share, 1e-12);
      g_assert_cmpfloat_with_epsilon (power[k], share, 1e-3);
    }
}

static void
test_finds_period (void)
{
  const double periods[] = { 2.6, 9.5, 31 };
  double t[200], y[200];
  g_autoptr (GRand) random = g_rand_new_with_seed (2);
  for (guint k = 0; k < 2 * G_N_ELEMENTS (periods); k++)
    {
      draw_series (random, k % 2, 0.4, 200, t, y);
      for (guint i = 0; i < 200; i++)
        y[i] = i % 7 == 3 ? NAN : 1e5 * (y[i] + 2 * sin (2 * G_PI * t[i] / periods[k / 2]) + 0.1 * t[i]);
      g_autoptr (BwRhythm) rhythm = bw_rhythm_measure (t, y, 200, TRUE, NULL);
      g_test_message ("period %g, p = %g", rhythm->period, rhythm->p_value);
      g_assert_cmpint (rhythm->verdict, ==, BW_RHYTHM_SIGNIFICANT);
      g_assert_cmpfloat_with_epsilon (1 / rhythm->period, 1 / periods[k / 2], 0.15 / 200);
      g_assert_true (rhythm->period_lo < periods[k / 2] && periods[k / 2] < rhythm->period_hi);
    }
}

/* Here many samples share a stretch of the direct sums, many steps a kind, and the surrogates several streams. */
static void
test_long_record (void)
{
  const guint n = 2 * BW_RHYTHM_LONG_RECORD + 1;
  g_autofree double *t = g_new (double, n), *y = g_new (double, n);
  g_autoptr (GRand) random = g_rand_new_with_seed (4);
  draw_series (random, TRUE, 0.6, n, t, y);
  g_autoptr (BwRhythm) noise = bw_rhythm_measure (t, y, n, FALSE, NULL);
  g_autofree double *steps = g_new (double, n - 1);
  for (guint i = 1; i < n; i++)
    steps[i - 1] = t[i] - t[i - 1];
  g_assert_cmpfloat_with_epsilon (noise->autocorrelation, pow (0.6, gsl_stats_median (steps, 1, n - 1)), 0.02);

  for (guint i = 0; i < n; i++)
    y[i] += sin (2 * G_PI * t[i] / 9.5);
  g_autoptr (BwRhythm) alone = bw_rhythm_measure (t, y, n, TRUE, NULL);
  g_autoptr (BwRhythm) shared = bw_rhythm_measure (t, y, n, TRUE, &(BwJob){ .threads = 3 });
  g_assert_cmpint (alone->verdict, ==, BW_RHYTHM_SIGNIFICANT);
  g_assert_cmpfloat (alone->threshold, ==, shared->threshold);
  g_assert_cmpfloat_with_epsilon (1 / alone->period, 1 / 9.5, 0.05 / t[n - 1]);

  const double mean = gsl_stats_mean (y, 1, n), step = 0.5 / t[n - 1];
  for (guint i = 0; i < n; i++)
    y[i] -= mean;
  g_autoptr (BwLomb) lomb = bw_lomb_new (t, n, step, 16);
  double power, frequency = bw_lomb_find_peak (lomb, y, 1 / 9.5 - 0.2 * step, 1 / 9.5 + 1.8 * step, &power);
  g_assert_cmpfloat_with_epsilon (power, fitted_share (t, y, n, frequency), 1e-10);
}

static void
test_edges (void)
{
  double t[40], y[3][40];
  for (guint i = 0; i < 40; i++)
    {
      t[i] = 1950 + i;
      y[0][i] = i % 2;
      y[1][i] = 3 + 0.1 * i;
      y[2][i] = i < 7 ? (double) (i % 3) : NAN;
    }
  const BwRhythmVerdict verdicts[] = { BW_RHYTHM_SIGNIFICANT, BW_RHYTHM_FLAT, BW_RHYTHM_TOO_SHORT };
  for (guint k = 0; k < 3; k++)
    {
      g_autoptr (BwRhythm) rhythm = bw_rhythm_measure (t, y[k], 40, TRUE, NULL);
      g_assert_cmpint (rhythm->verdict, ==, verdicts[k]);
      g_assert_true (k == 0 ? fabs (rhythm->period - 2) < 0.02 : isnan (rhythm->period));
    }
}

/* The alarms in N records are binomial, with mean 0.05 N; the bounds are three deviations. */
static void
test_false_alarms (void)
{
  const double rhos[] = { 0, 0.5, 0.9 };
  guint records = g_test_thorough () ? 3000 : 180, alarms = 0;
  double t[40], y[40];
  g_autoptr (GRand) random = g_rand_new_with_seed (3);
  for (guint k = 0; k < records; k++)
    {
      draw_series (random, k % 6 >= 3, rhos[k % 3], 40, t, y);
      g_autoptr (BwRhythm) rhythm = bw_rhythm_measure (t, y, 40, TRUE, NULL);
      alarms += rhythm->verdict == BW_RHYTHM_SIGNIFICANT || !isnan (rhythm->other_period);
    }
  g_test_message ("%u alarms in %u records", alarms, records);
  g_assert_cmpfloat_with_epsilon (alarms, 0.05 * records, 3 * sqrt (0.05 * 0.95 * records));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/rhythm/least-squares", test_least_squares);
  g_test_add_func ("/rhythm/finds-period", test_finds_period);
  g_test_add_func ("/rhythm/long-record", test_long_record);
  g_test_add_func ("/rhythm/edges", test_edges);
  g_test_add_func ("/rhythm/false-alarms", test_false_alarms);
  return g_test_run ();
}
