/* The derivatives that a fit follows, against differences of whole runs, for every kind of model. */
#include "analysis/fit/bw-fit-study.h"
#include "support/bw-test.h"

#include <math.h>

#define N_ROWS 9
#define TOLERANCE 1e-11

typedef struct
{
  const char *name, *model, *measure, *unknowns;
  gboolean is_exact;
} Case;

static const Case cases[] = {
  { "flow", "param r = 0.7\nparam K = 5\nstate u = 1\nu' = r*u*(1 - u/K)", "K*u", "r,K,u", TRUE },
  { "stiff", "param k = 4000\nparam d = 0.4\nstate u = 1\nstate v = 0\nu' = k*(v - u)\nv' = k*(u - v) - d*v^2", "u",
    "d,u", TRUE },
  { "season", "param a = 0.5\nparam T = 1.3\nstate u = 1\nu' = u*(1 + a*sin(2*pi*t/T) - u)", "u", "a,T", TRUE },
  { "map", "param r = 2.1\nparam p = 0.3\nstate u = 0.4\nnext u = u*exp(r*(1 - u))\nevery 2: u = (1 - p)*u", "p*u",
    "r,p,u", TRUE },
  { "delay", "param r = 1.2\nparam tau = 1.37\nparam a = 0.2\nstate u = 0.5 + a*sin(t)\nu' = r*u*(1 - u(t - tau))",
    "u", "r,tau,a", TRUE },
  { "short-delay", "param tau = 0.003\nstate u = 0.5\nu' = u*(1 - u(t - tau))", "u", "tau,u", TRUE },
  { "history-with-a-jump", "param tau = 1.37\nparam a = 2\nstate u = if(t < 0, 0, a)\nu' = -u(t - tau)", "u",
    "tau,a", TRUE },
  { "delayed-reading", "param r = 0.3\nparam tau = 1.37\nstate u = 1\nu' = r*u", "u - u(t - tau)", "r,tau,u",
    TRUE },
  { "varying-delay", "param a = 0.4\nparam r = 1.1\nstate u = 0.5 + t/9\nu' = r*u*(1 - u(t - 0.6 - a*u))", "u",
    "a,r", TRUE },
  { "memory", "param m = 1.6\nparam r = 1.1\nstate u = 0.5\nu' = r*u*(1 - memory(u, m, 3))", "u", "m,r,u", TRUE },
  { "window", "param r = 1.1\nparam c = 3\nstate u = 0.5\nu' = r*u*(1 - window(c*u, 0.3, 1.7))", "u", "r,c,u",
    TRUE },
  { "window-end", "param b = 1.7\nstate u = 0.5\nu' = u*(1 - window(u, 0.3, b))", "u", "b", FALSE },
  { "timed-event",
    "param T = 1.37\nparam S = 0.4\nparam p = 0.3\nstate u = 1\nu' = u*(1 - u/3)\nevery T from S: u = (1 - p)*u",
    "u", "T,S,p", TRUE },
  { "event-and-delay", "param T = 2.17\nparam tau = 0.71\nstate u = 0.5\nu' = u*(1 - u(t - tau))\nevery T: u = u/2",
    "u", "T,tau,u", TRUE },
  { "threshold", "param E = 2.1\nparam p = 0.4\nstate u = 1\nu' = u*(1 - u/3)\nwhen u > E: u = (1 - p)*u", "u",
    "E,p,u", TRUE },
  { "chained-events",
    "param E = 2.1\nstate u = 1\nstate v = 1\nu' = u/2\nv' = u - v\nwhen u > E: u = 1\nwhen u < 1.2 && t > 1: v = "
    "v/2",
    "v", "E,u", TRUE },
  { "switch", "param E = 2.1\nparam h = 0.2\nstate u = 1\nu' = u*(1 - u/4) - if(u > E, h, 0)*u", "u", "E,h,u",
    TRUE },
  { "sliding", "param E = 2.1\nparam r = 1\nstate u = 1\nstate v = 0\nu' = r*u - if(u > E, 3, 0)*u\nv' = u - v",
    "v", "E,r", TRUE },
  { "switch-in-time", "param S = 2.37\nstate u = 1\nu' = if(t < S, 0.5, -0.2)*u", "u", "S", FALSE },
  { "space",
    "param D = 0.3\nparam tau = 0.6\ndomain x in [0, 3] dirichlet\nstate u = sin(pi*x/3)\nu' = D*laplacian(u) + "
    "u*(1 - u(t - tau))",
    "2*mean(u^2)", "D,tau", TRUE },
  { "event-in-space",
    "param p = 0.3\ndomain x in [0, 3] neumann\nstate u = 1 + cos(pi*x/3)/2\nu' = laplacian(u)/9 + u*(1 - "
    "u)\nevery 1.37: u = (1 - p)*u",
    "mean(u)", "p", TRUE },
  { "length", "param L = 3\ndomain x in [0, L] dirichlet\nstate u = sin(pi*x/L)\nu' = laplacian(u)/2 + u*(1 - u)",
    "mean(u)", "L", FALSE },
};

static BwReadings
read_at (const BwFitProblem *problem, const double *values, gboolean with_slopes)
{
  const BwReadings readings =
      bw_fit_new_readings (problem, &g_array_index (problem->times, double, 0), problem->times->len, with_slopes);

  g_assert_cmpint (bw_fit_predict (problem, values, bw_fit_full_effort (problem), &readings, NULL).status, ==,
                   BW_STATUS_OK);
  return readings;
}

static void
compare_unknown (const BwFitStudy *study, const BwReadings *exact, guint k)
{
  double values[BW_MAX_UNKNOWNS], largest = 0, worst = 0;

  bw_fit_study_get_present (study, values);

  const double h = 1e-4 * fmax (values[k], 0.1);

  values[k] += h;

  const BwReadings above = read_at (&study->problem, values, FALSE);

  values[k] -= 2 * h;

  const BwReadings below = read_at (&study->problem, values, FALSE);

  for (guint row = 0; row < exact->n_times; row++)
    {
      const double difference = (above.values[row] - below.values[row]) / (2 * h),
                   error = fabs (bw_readings_at (exact, row, 0)[1 + k] - difference);

      largest = fmax (largest, fabs (difference));
      worst = error <= worst ? worst : error;
      g_assert_true (isfinite (error));
    }
  g_test_message ("unknown %u is off by %g of %g", k, worst, largest);
  g_assert_cmpfloat (worst, <, 1e-5 * largest);
  g_free (above.values);
  g_free (below.values);
}

static void
test_case (gconstpointer data)
{
  const Case *one = data;
  g_autoptr (BwModel) model = bw_test_model (one->model);
  g_autofree double *parameters = bw_model_default_parameters (model);
  g_autoptr (BwObserved) observed = bw_observed_new (N_ROWS, 1);
  g_autoptr (BwSettings) setup = bw_settings_new (bw_analysis_find ("fit", NULL), model);
  g_autofree char *measure = g_strconcat ("y=", one->measure, NULL);
  g_autoptr (GError) error = NULL;
  double values[BW_MAX_UNKNOWNS];

  observed->columns[0].name = g_strdup ("y");
  for (guint row = 0; row < N_ROWS; row++)
    observed->t[row] = 0.9 * row;
  bw_settings_parse (setup, "observe", measure, NULL);
  bw_settings_parse (setup, "fit", one->unknowns, NULL);
  bw_settings_set_number (setup, "tolerance", TOLERANCE);
  bw_settings_set_number (setup, "grid", 32);

  g_autoptr (BwFitStudy) study = bw_fit_study_new (model, parameters, setup, observed, &error);

  g_assert_no_error (error);
  bw_fit_study_get_present (study, values);

  const BwReadings exact = read_at (&study->problem, values, TRUE);

  for (guint k = 0; k < study->problem.n_unknowns; k++)
    {
      g_assert_cmpint (study->problem.unknowns[k].tangent >= 0, ==, one->is_exact);
      compare_unknown (study, &exact, k);
    }
  g_free (exact.values);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      g_autofree char *path = g_strconcat ("/sensitivities/", cases[i].name, NULL);

      g_test_add_data_func (path, &cases[i], test_case);
    }
  return g_test_run ();
}
