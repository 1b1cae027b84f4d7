#include "numerics/steady/bw-winding.h"

#include "numerics/algebra/bw-bracket.h"
#include "numerics/continuation/bw-stability.h"

#include <math.h>

/* Roots are looked for this far beyond the bound, so that one is seen before it crosses. */
#define FORESIGHT 1.3

/* Two roots are one within this share of their size, the error of a double root. */
#define SAME_ROOT 1e-7
#define BARELY (1 + SAME_ROOT)

/* Lines are placed at irregular shares, so that none passes through a root. */
#define ABOUT_HALF 0.4937
#define LEFT_STEP 0.7311

static double
diagonal (const BwLinear *linear, guint mode, gsize i)
{
  return bw_linear_instant (linear, mode)[i * linear->n + i]
         - bw_linear_wavenumber_squared (linear, mode) * linear->diffusion[i];
}

/* At a root, |λ − a_ii| |q_i| ≤ (M |q|)_i, where M holds the sizes of the other terms. That cannot be if
 * diag |λ − a_ii| − M is an M-matrix, which it is when elimination meets only positive pivots. Unlike a bound by
 * norms, this is not spoilt by the states' units or by fast decay. */
gboolean
bw_winding_excludes (BwLinear *linear, guint mode, double sigma, double omega, double margin)
{
  gsize n = linear->n;
  double *a = (double *) linear->delta;
  for (gsize i = 0; i < n; i++)
    for (gsize j = 0; j < n; j++)
      a[i * n + j] = i == j ? hypot (fmax (0, sigma - diagonal (linear, mode, i)), omega)
                            : -margin * fabs (bw_linear_instant (linear, mode)[i * n + j]);
  for (guint block = 1; block <= linear->m; block++)
    {
      double delay = linear->delays[block - 1];
      if (delay == 0 || delay > linear->longest)
        continue;
      double factor = margin * exp (-sigma * delay);
      for (gsize i = 0; i < n; i++)
        for (gsize j = 0; j < n; j++)
          a[i * n + j] -= factor * fabs (bw_linear_entry (linear, mode, block, i, j));
    }

  for (gsize k = 0; k < n; k++)
    {
      if (!(a[k * n + k] > 0))
        return FALSE;
      for (gsize i = k + 1; i < n; i++)
        {
          double multiple = a[i * n + k] / a[k * n + k];
          for (gsize j = k + 1; j < n && multiple != 0; j++)
            a[i * n + j] -= multiple * a[k * n + j];
        }
    }
  return TRUE;
}

static double
unit_rate (const BwLinear *linear, guint mode)
{
  double scale = bw_linear_scale (linear, mode);
  return scale > 0 ? fmin (scale, 1 / linear->longest) : 1 / linear->longest;
}

/* A region in which roots are to be excluded: right of @sigma, and beyond a reach that is still to be found. */
typedef struct
{
  BwLinear *linear;
  guint mode;
  double sigma, margin;
  gboolean real; /* the reach is in Re λ − sigma, and otherwise in |Im λ| */
} Region;

static gboolean
is_empty_beyond (double log_reach, gpointer data)
{
  const Region *region = data;
  double reach = exp (log_reach);
  return bw_winding_excludes (region->linear, region->mode, region->sigma + (region->real ? reach : 0),
                              region->real ? 0 : reach, region->margin);
}

/* A little above the largest |Im λ| right of @sigma; with @real, the same for Re λ − @sigma. */
static double
find_reach (BwLinear *linear, guint mode, double sigma, double margin, gboolean real)
{
  const guint most_steps = 100, halvings = 4;
  Region region = { .linear = linear, .mode = mode, .sigma = sigma, .margin = margin, .real = real };
  double first = log (unit_rate (linear, mode)), step = log (4);
  for (guint i = 0; i <= most_steps; i++)
    if (is_empty_beyond (first + i * step, &region))
      return exp (
          i == 0 ? first
                 : bw_bracket_edge (is_empty_beyond, &region, first + i * step, first + (i - 1) * step, halvings));
  return INFINITY;
}

/* The change in arg det Δ from @lambda upwards without end. Above the reach Δ = diag (λ − a_ii) (I − K), and the
 * eigenvalues of K are inside the unit circle, so each factor's argument is the principal one. */
static double
turn_above (BwLinear *linear, guint mode, double complex lambda, double complex phase)
{
  gsize n = linear->n;
  double complex *delta = linear->delta, *values = linear->column;
  double turn = 0;
  bw_linear_matrix (linear, mode, lambda, delta, NULL);
  for (gsize i = 0; i < n; i++)
    {
      double complex own = lambda - diagonal (linear, mode, i);
      turn += G_PI_2 - carg (own);
      phase /= own / cabs (own);
      for (gsize j = 0; j < n; j++)
        delta[i * n + j] /= own;
    }
  if (n <= 2)
    return turn - carg (phase);
  if (!bw_complex_eigenvalues (n, delta, values))
    return NAN;
  for (gsize i = 0; i < n; i++)
    turn -= carg (values[i]);
  return turn;
}

static void
add_root_near (BwLinear *linear, guint mode, double complex root, GArray *found)
{
  if (!bw_linear_polish (linear, mode, &root))
    return;

  double near = SAME_ROOT * (cabs (root) + unit_rate (linear, mode));
  root = CMPLX (creal (root), fabs (cimag (root)) < near ? 0 : fabs (cimag (root)));
  for (guint i = 0; i < found->len; i++)
    {
      double complex gap = g_array_index (found, double complex, i) - root;
      if (fabs (creal (gap)) + fabs (cimag (gap)) < near)
        return;
    }

  /* Beside a root of multiplicity k the logarithmic derivative is k / (λ − root). */
  double complex phase, slope;
  if (!bw_linear_determinant (linear, mode, root + near, &phase, &slope))
    return;
  double multiplicity = fmin (round (creal (slope) * near), 2.0 * linear->n + 2);
  for (int k = 0; k < multiplicity; k++)
    g_array_append_val (found, root);
}

typedef struct
{
  double omega;
  double complex phase, slope;
  double nearness; /* |slope|, about one over the distance to the nearest root */
} Probe;

static gboolean
probe (BwLinear *linear, guint mode, double sigma, double omega, Probe *out)
{
  out->omega = omega;
  if (!bw_linear_determinant (linear, mode, CMPLX (sigma, omega), &out->phase, &out->slope))
    return FALSE;
  out->nearness = sqrt (creal (out->slope) * creal (out->slope) + cimag (out->slope) * cimag (out->slope));
  return isfinite (out->nearness);
}

/* Climbs the line to @reach and returns the change in arg det Δ: −∞ once it is below @floor, NaN on failure. Each
 * place where |det Δ| is least gives a guess at a root. */
static double
climb (BwLinear *linear, guint mode, double sigma, double reach, double floor, GArray *guesses)
{
  Probe here, next;
  if (!probe (linear, mode, sigma, 0, &here))
    return NAN;

  double turn = 0, step = reach;
  gboolean falling = TRUE;
  guint budget = 2000 + 2000000 / (4 + linear->n * linear->n);
  for (guint i = 0; here.omega < reach; i++)
    {
      if (i == budget || ((linear->n > 4 || i % 256 == 255) && bw_job_is_cancelled (linear->job)))
        return NAN;
      step = MIN (step, 1 / MAX (here.nearness, linear->longest / 1.5));
      if (here.omega + step == here.omega || !probe (linear, mode, sigma, MIN (reach, here.omega + step), &next))
        return NAN;

      /* d arg / dω = Re slope, and the trapezoid rule must agree with the turn that is measured. */
      double length = next.omega - here.omega, measured = carg (next.phase * conj (here.phase));
      if (length * next.nearness > 2.5 || fabs (measured - length * creal (here.slope + next.slope) / 2) > 0.4)
        {
          step = length / 2;
          continue;
        }

      /* d log |det Δ| / dω = −Im slope */
      gboolean rising = cimag (next.slope) < 0;
      if (guesses && ((falling && rising) || (next.omega == reach && !rising)))
        {
          const Probe *best = next.nearness > here.nearness ? &next : &here;
          double complex guess = CMPLX (sigma, best->omega) - (best->nearness * reach > 0.5 ? 1 / best->slope : 0);
          g_array_append_val (guesses, guess);
        }
      falling = !rising;
      turn += measured;
      if (turn < floor)
        return -INFINITY;
      here = next;
      step = 3 * length;
    }
  return turn + turn_above (linear, mode, CMPLX (sigma, reach), here.phase);
}

/* With Z roots on its right, arg det Δ changes by (n/2 − Z) π up the line from the real axis. */
static int
count_within (BwLinear *linear, guint mode, double sigma, guint limit, double margin, GArray *found)
{
  if (bw_winding_excludes (linear, mode, sigma, 0, margin))
    return 0;

  g_autoptr (GArray) guesses = found ? g_array_sized_new (FALSE, FALSE, sizeof (double complex), 16) : NULL;
  double reach = find_reach (linear, mode, sigma, margin, FALSE);
  double turn = climb (linear, mode, sigma, reach, -G_PI * (limit + 2.0 * linear->n + 2), guesses);
  double count = linear->n / 2.0 - turn / G_PI;
  if (count > limit + 0.5)
    return BW_ROOTS_TOO_MANY;
  if (!(count > -0.5) || fabs (count - round (count)) > 0.01)
    return BW_ROOTS_UNKNOWN;

  for (guint i = 0; found && i < guesses->len && !bw_job_is_cancelled (linear->job); i++)
    add_root_near (linear, mode, g_array_index (guesses, double complex, i), found);
  return (int) round (count);
}

int
bw_winding_count (BwLinear *linear, guint mode, double sigma, guint limit, GArray *found)
{
  return count_within (linear, mode, sigma, limit, found ? FORESIGHT : BARELY, found);
}

static int
count_between (const GArray *found, double left, double right)
{
  int count = 0;
  for (guint i = 0; i < found->len; i++)
    {
      double complex root = g_array_index (found, double complex, i);
      if (creal (root) > left && creal (root) <= right)
        count += cimag (root) == 0 ? 1 : 2;
    }
  return count;
}

typedef struct
{
  double sigma;
  int count;
} Line;

/* Halves a strip until all its roots are found: a line that passes near a root leads Newton's method to it. */
static gboolean
search_strip (BwLinear *linear, guint mode, Line left, Line right, GArray *found, int *budget)
{
  if (count_between (found, left.sigma, right.sigma) >= left.count - right.count)
    return TRUE;
  if (--*budget < 0)
    return FALSE;

  Line middle = { left.sigma + ABOUT_HALF * (right.sigma - left.sigma) };
  middle.count = count_within (linear, mode, middle.sigma, left.count, BARELY, found);
  return middle.count >= 0 && search_strip (linear, mode, middle, right, found, budget)
         && search_strip (linear, mode, left, middle, found, budget);
}

/* A line with from @wanted to @most roots on its right, between @known, which has fewer, and @crowded. */
static Line
narrow (BwLinear *linear, guint mode, Line known, double crowded, guint wanted, guint most)
{
  for (int i = 0; i < 40 && known.count < (int) wanted; i++)
    {
      Line middle = { (known.sigma + crowded) / 2 };
      middle.count = bw_winding_count (linear, mode, middle.sigma, most, NULL);
      if (middle.count < 0)
        crowded = middle.sigma;
      else
        known = middle;
    }
  return known;
}

gboolean
bw_winding_rightmost (BwLinear *linear, guint mode, double boundary, guint wanted, GArray *found)
{
  guint most = MAX (2 * wanted + 2 * linear->n + 8, 20);
  Line right = { boundary + find_reach (linear, mode, boundary, 1.01, TRUE), 0 };
  Line left = { boundary, bw_winding_count (linear, mode, boundary, BW_MAX_UNSTABLE_ROOTS, NULL) };
  gboolean complete = left.count >= 0;
  if (!complete)
    left = narrow (linear, mode, right, boundary, MAX (wanted, 1), most);

  /* A step of 1/τ to the left makes the delayed terms e times as strong. */
  double step = LEFT_STEP * unit_rate (linear, mode);
  for (int i = 0; complete && i < 60 && left.count < (int) wanted && left.sigma * linear->longest > -40; i++)
    {
      Line next = { left.sigma - step };
      next.count = bw_winding_count (linear, mode, next.sigma, most, NULL);
      left = next.count >= 0 ? next : narrow (linear, mode, left, next.sigma, wanted, most);
      if (next.count < 0)
        break;
      step = fmin (4 * step, LEFT_STEP / linear->longest);
    }

  int budget = 100 + 10 * left.count;
  count_within (linear, mode, left.sigma, left.count, BARELY, found);
  gboolean all = search_strip (linear, mode, left, right, found, &budget);
  for (guint i = found->len; i-- > 0;)
    if (creal (g_array_index (found, double complex, i)) <= left.sigma)
      g_array_remove_index (found, i);
  return complete
         && (all
             || count_between (found, boundary, INFINITY)
                    == bw_winding_count (linear, mode, boundary, BW_MAX_UNSTABLE_ROOTS, NULL));
}
