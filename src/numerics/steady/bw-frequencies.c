#include "numerics/steady/bw-frequencies.h"

#include "numerics/algebra/bw-matrix.h"

#include <float.h>
#include <math.h>

#define MOST BW_MAX_SWITCH_STATES

/* Coefficients come from eigenvalues, which keep half their digits where two meet. One that should vanish is left
 * with a rounding of the next. */
#define COEFFICIENT_ERROR 1e-8
#define VANISHING_ERROR (512 * DBL_EPSILON)

/* ω² is found to the rounding error, so a smaller ω, as a share of the rates, is zero. */
#define LEAST_FREQUENCY 1e-7

/* The coefficients, lowest first, of det (λI + k²D − A₀ − z A₁), with time scaled so that @scale is 1. */
static void
expand (const BwLinear *linear, guint mode, double z, double scale, double *coefficients)
{
  guint n = linear->n;
  double a[MOST * MOST], k2 = bw_linear_wavenumber_squared (linear, mode);
  double complex roots[MOST], product[MOST + 1] = { 1 };
  for (guint i = 0; i < n; i++)
    for (guint j = 0; j < n; j++)
      a[i * n + j] = (bw_linear_entry (linear, mode, 0, i, j)
                      + (linear->transport == NULL ? bw_linear_instant (linear, mode)[i * n + j]
                                                         - bw_linear_instant (linear, 0)[i * n + j]
                                                   : 0)
                      + z * bw_linear_entry (linear, mode, 1, i, j) - (i == j ? k2 * linear->diffusion[i] : 0))
                     / scale;

  gboolean solved = bw_matrix_eigenvalues (n, a, roots);
  for (guint i = 0; i < n && solved; i++)
    for (guint k = i + 2; k-- > 0;)
      product[k] = (k > 0 ? product[k - 1] : 0) - roots[i] * product[k];
  for (guint k = 0; k <= n; k++)
    coefficients[k] = solved ? creal (product[k]) : NAN;
}

static double
time_scale (const BwLinear *linear, guint mode)
{
  double scale = bw_linear_scale (linear, mode);
  return scale > 0 ? scale : 1;
}

static double complex
evaluate (const double *coefficients, guint degree, double complex x)
{
  double complex sum = 0;
  for (guint k = degree + 1; k-- > 0;)
    sum = sum * x + coefficients[k];
  return sum;
}

guint32
bw_frequencies_powers (const BwLinear *linear, guint mode)
{
  static const double places[] = { 0, 1, -1, 0.7 };
  double values[G_N_ELEMENTS (places)][MOST + 1], scale = time_scale (linear, mode);
  guint32 powers = (2U << linear->n) - 2;
  for (gsize i = 0; i < G_N_ELEMENTS (places); i++)
    expand (linear, mode, places[i], scale, values[i]);
  for (guint power = 1; power <= linear->n; power++)
    for (gsize i = 2; i < G_N_ELEMENTS (places); i++)
      for (guint k = 0; k < linear->n; k++)
        if (fabs (values[0][k] + (values[1][k] - values[0][k]) * pow (places[i], power) - values[i][k])
            > COEFFICIENT_ERROR * (fabs (values[1][k]) + fabs (values[2][k]))
                  + VANISHING_ERROR * (fabs (values[0][k + 1]) + DBL_EPSILON))
          powers &= ~(1U << power);
  return powers;
}

static int
compare_falling (gconstpointer a, gconstpointer b)
{
  return (*(const double *) a < *(const double *) b) - (*(const double *) a > *(const double *) b);
}

void
bw_frequencies_find (const BwLinear *linear, guint mode, BwFrequencies *out)
{
  guint n = linear->n;
  double p[MOST + 1], q[MOST + 1], companion[MOST * MOST], scale = time_scale (linear, mode);
  double complex squares[MOST];
  expand (linear, mode, 0, scale, p);
  expand (linear, mode, 1, scale, q);
  for (guint k = 0; k <= n; k++)
    q[k] -= p[k];
  out->p0 = p[0] * pow (scale, n);
  out->q0 = q[0] * pow (scale, n);
  out->count = 0;

  /* |P(iω)|² = P(λ) P(−λ) at λ² = −ω², so |P|² − |Q|² is monic of degree n in ω². */
  for (guint i = 0; i < n * n; i++)
    companion[i] = i >= n && i / n == i % n + 1;
  for (guint i = 0; i <= n; i++)
    for (guint j = i % 2; j <= n && i + j < 2 * n; j += 2)
      companion[n - 1 - (i + j) / 2] -= ((j + (i + j) / 2) % 2 ? -1 : 1) * (p[i] * p[j] - q[i] * q[j]);
  if (!bw_matrix_eigenvalues (n, companion, squares))
    return;

  double least = LEAST_FREQUENCY * fmin (1, 1 / (scale * linear->delays[0]));
  for (guint i = 0; i < n; i++)
    if (cimag (squares[i]) == 0 && creal (squares[i]) > least * least)
      out->omega[out->count++] = sqrt (creal (squares[i]));
  qsort (out->omega, out->count, sizeof (double), compare_falling);
  for (guint i = 0; i < out->count; i++)
    {
      double theta = carg (-evaluate (q, n, I * out->omega[i]) * conj (evaluate (p, n, I * out->omega[i])));
      out->theta[i] = theta < 0 ? theta + 2 * G_PI : theta;
      out->omega[i] *= scale;
    }
}
