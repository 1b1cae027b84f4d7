#include "numerics/cycles/bw-mesh.h"

#include <float.h>
#include <math.h>

/* A state that swings by less than this share of its value holds little but rounding errors. */
#define STILL 1e-5

static double
width (const BwCycle *cycle, guint interval)
{
  return cycle->knots[interval + 1] - cycle->knots[interval];
}

static double
node_value (const BwCycle *cycle, guint node, guint state)
{
  return cycle->x[(node == cycle->n_nodes ? 0 : node) * cycle->n_states + state];
}

static double
whole_power (double base, guint exponent)
{
  double power = 1;

  for (guint k = 0; k < exponent; k++)
    power *= base;
  return power;
}

/* Nothing is smooth across the end of a piece, so there the interval on the other @side stands in. */
static guint
neighbour (const BwCycle *cycle, guint interval, int side)
{
  const guint count = cycle->n_intervals;
  const guint next = side > 0 ? (interval + 1 < count ? interval + 1 : 0) : (interval > 0 ? interval : count) - 1;

  if (!bw_cycle_is_forced (cycle))
    return next;
  if (bw_cycle_is_event (cycle, interval))
    return interval;
  return next == interval + side && bw_cycle_piece_of (cycle, next) == bw_cycle_piece_of (cycle, interval)
             ? next
             : interval - side;
}

/* Raises @errors to those of one state. Interpolation of degree m at Chebyshev nodes errs by about 4 (h/4)^{m+1}
 * u^{(m+1)}/(m+1)!, and that derivative comes from the jumps of the m-th, which is constant on each interval. */
static void
add_errors (const BwCycle *cycle, guint state, double *errors)
{
  guint m = cycle->basis.degree, count = cycle->n_intervals;
  g_autofree double *top = g_new (double, count);
  g_autofree double *size = g_new (double, count);
  double lo, hi;

  for (guint i = 0; i < count; i++)
    {
      const double start = node_value (cycle, i * m, state);
      double leading = 0, sum = 0;

      for (guint j = 0; j <= m; j++)
        {
          double u = node_value (cycle, i * m + j, state);

          leading += cycle->basis.leading[j] * (u - start);
          sum += fabs (u);
        }
      top[i] = leading / whole_power (width (cycle, i), m);
      size[i] = sum / (m + 1);
    }
  bw_cycle_node_range (cycle, state, &lo, &hi);

  double swing = fmax (hi - lo, STILL * fmax (fabs (lo), fabs (hi)));
  gboolean keeps_sign = bw_cycle_keeps_sign (cycle, state);

  for (guint i = 0; i < count; i++)
    {
      guint before = neighbour (cycle, i, -1), after = neighbour (cycle, i, 1);
      double h = width (cycle, i);
      double jump = fabs (top[i] - top[before]) / (h + width (cycle, before))
                    + fabs (top[after] - top[i]) / (h + width (cycle, after));
      double scale = keeps_sign ? CLAMP (size[i], BW_DEEPEST_TROUGH * swing, swing) : swing;

      if (bw_cycle_is_logarithm (cycle, state))
        scale = 1;

      const double error = 4 * whole_power (h / 4, m + 1) * jump / ((m + 1) * scale);

      if (swing > 0 && error > errors[i])
        errors[i] = error;
    }
}

static double *
interval_errors (const BwCycle *cycle)
{
  double *errors = g_new0 (double, cycle->n_intervals);

  for (guint a = 0; a < cycle->n_states; a++)
    if (!bw_cycle_lacks (cycle, a))
      add_errors (cycle, a, errors);
  return errors;
}

double
bw_mesh_error (const BwCycle *cycle)
{
  g_autofree double *errors = interval_errors (cycle);
  double largest = 0;

  for (guint i = 0; i < cycle->n_intervals; i++)
    largest = MAX (largest, errors[i]);
  return largest;
}

/* @count + 1 knots that share out evenly the @mass of the @n_old intervals between the knots @old. */
static double *
equidistribute (const double *old, const double *mass, guint n_old, guint count)
{
  double *knots = g_new (double, count + 1);
  double total = 0, passed = 0;
  guint i = 0;

  for (guint k = 0; k < n_old; k++)
    total += mass[k];
  for (guint k = 0; k < count; k++)
    {
      double target = total * k / count;

      while (i + 1 < n_old && passed + mass[i] < target)
        passed += mass[i++];
      knots[k] = old[i] + (old[i + 1] - old[i]) * (target - passed) / mass[i];
    }
  knots[count] = 1;
  return knots;
}

/* Lets the wanted @widths grow only gradually away from a front, which moves a little at each step. */
static void
grade (const BwCycle *cycle, double *widths)
{
  guint count = cycle->n_intervals;

  for (int side = 1; side >= -1; side -= 2)
    for (guint k = 0, from = side > 0 ? 0 : count - 1; k < 2 * count; k++)
      {
        const guint to = neighbour (cycle, from, side);
        const double most = widths[from] + 0.25 * (width (cycle, from) + width (cycle, to));

        widths[to] = MIN (widths[to], most);
        from = to;
      }
}

/* If the two halves of the mesh are nearly alike, makes them exactly so. Any difference between them would act as a
 * forcing at twice the period, and spoil the branch near a period doubling. */
static void
match_halves (double *knots, guint count)
{
  double *later = knots + count / 2;

  for (guint i = 0; i < count / 2; i++)
    if (fabs (later[i] - 0.5 - knots[i]) > 0.5 * (knots[i + 1] - knots[i])
        || fabs (log ((later[i + 1] - later[i]) / (knots[i + 1] - knots[i]))) > 0.4)
      return;
  later[0] = 0.5;
  for (guint i = 1; i < count / 2; i++)
    {
      knots[i] = (knots[i] + later[i] - 0.5) / 2;
      later[i] = knots[i] + 0.5;
    }
}

/* Every lap gets the same mesh, for the reason above. An event is one interval, and any other piece at least two.
 */
static double *
choose_by_pieces (const BwCycle *cycle, const double *widths, guint *n_intervals)
{
  const guint laps = cycle->forcing.laps, in_lap = cycle->n_intervals / laps,
              total = laps * cycle->forcing.n_pieces;
  g_autofree double *mass = g_new0 (double, in_lap);
  GArray *knots = g_array_new (FALSE, FALSE, sizeof (double));
  double whole = 0;

  for (guint i = 0; i < cycle->n_intervals; i++)
    mass[i % in_lap] =
        fmax (mass[i % in_lap], width (cycle, i) / fmin (widths[i], 1.0 / (laps * BW_MIN_INTERVALS)));
  for (guint i = 0; i < in_lap; i++)
    whole += laps * mass[i];
  for (guint first = 0, end = 0; first < in_lap; first = end)
    {
      const guint piece = bw_cycle_piece_of (cycle, first);
      double sum = 0;

      while (end < in_lap && bw_cycle_piece_of (cycle, end) == piece)
        sum += mass[end++];

      const guint count =
          bw_cycle_is_event (cycle, first)
              ? 1
              : (guint) fmax (ceil (sum * fmin (1 - in_lap * DBL_EPSILON, BW_MAX_INTERVALS / whole)), 2);
      g_autofree double *own = equidistribute (cycle->knots + first, mass + first, end - first, count);

      own[0] = (double) piece / total;
      g_array_append_vals (knots, own, count);
    }
  *n_intervals = laps * knots->len;
  for (guint i = knots->len, count = knots->len; i < *n_intervals; i++)
    {
      const guint lap = i / count;

      g_array_append_vals (knots, &(double){ g_array_index (knots, double, i % count) + (double) lap / laps }, 1);
    }
  g_array_append_vals (knots, &(double){ 1 }, 1);
  return (double *) g_array_free (knots, FALSE);
}

double *
bw_mesh_choose (const BwCycle *cycle, double tolerance, guint *n_intervals)
{
  guint count = cycle->n_intervals;
  g_autofree double *widths = interval_errors (cycle);
  g_autofree double *mass = g_new (double, count);
  double total = 0;

  for (guint i = 0; i < count; i++)
    {
      double ratio = pow (tolerance / fmax (widths[i], DBL_MIN), 1.0 / (cycle->basis.degree + 1));
      widths[i] = fmin (width (cycle, i) * CLAMP (ratio, 0.125, 3), 1.0 / BW_MIN_INTERVALS);
    }
  if (bw_cycle_is_forced (cycle))
    return choose_by_pieces (cycle, widths, n_intervals);
  grade (cycle, widths);
  for (guint i = 0; i < count; i++)
    {
      mass[i] = width (cycle, i) / widths[i];
      total += mass[i];
    }
  *n_intervals =
      2 * (guint) ceil (CLAMP (total * (1 - count * DBL_EPSILON), BW_MIN_INTERVALS, BW_MAX_INTERVALS) / 2);

  double *knots = equidistribute (cycle->knots, mass, count, *n_intervals);

  match_halves (knots, *n_intervals);
  return knots;
}

BwCycle *
bw_mesh_adapt (const BwCycle *cycle, double tolerance)
{
  guint count;

  if (cycle->is_map)
    return bw_cycle_with (cycle, cycle->x);

  g_autofree double *knots = bw_mesh_choose (cycle, tolerance, &count);

  return bw_cycle_resample (cycle, cycle->x, count, knots);
}
