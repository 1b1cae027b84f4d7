#include "numerics/continuation/bw-last-step.h"

#include "numerics/algebra/bw-bracket.h"
#include "numerics/continuation/bw-corrector.h"

#include <math.h>
#include <string.h>

/* A zero is located to the corrector's tolerance. As a fraction of a step that is kept above the rounding error
 * of the cubic, and in a very short step still well below its length. */
#define FINEST_FRACTION 1e-13
#define COARSEST_FRACTION 1e-4

/* The cubic through the ends of the last step, with their tangents. */
static void
interpolate (const BwContinuation *self, double s, double *x, double *tangent)
{
  for (guint i = 0; i < self->n; i++)
    {
      double chord = self->x[i] - self->x_before[i];
      double a = self->last_step * self->tangent_before[i] - chord, b = self->last_step * self->tangent[i] - chord;
      x[i] = self->x_before[i] + s * chord + s * (1 - s) * ((1 - s) * a - s * b);
      if (tangent)
        tangent[i] = chord + (1 - s) * (1 - 3 * s) * a - s * (2 - 3 * s) * b;
    }
  if (tangent)
    bw_corrector_normalize (self, tangent);
}

gboolean
bw_continuation_inside (BwContinuation *self, double fraction, double *x, double *tangent)
{
  gsize size = self->n * sizeof (double);
  if (fraction == 0 || fraction == 1 || self->last_step == 0)
    {
      gboolean before = fraction == 0 && self->last_step > 0;
      memcpy (x, before ? self->x_before : self->x, size);
      if (tangent)
        memcpy (tangent, before ? self->tangent_before : self->tangent, size);
      return TRUE;
    }

  interpolate (self, fraction, self->guess, tangent);
  for (guint i = 0; i < self->n; i++)
    x[i] = self->x[i] - self->x_before[i];
  bw_corrector_normalize (self, x);
  bw_corrector_hold_direction (self, x);
  memcpy (x, self->guess, size);
  if (!bw_corrector_correct (self, x) || bw_corrector_distance (self, x, self->guess) > self->last_step / 4)
    {
      memcpy (x, self->guess, size);
      return FALSE;
    }
  if (tangent)
    bw_corrector_tangent (self, x, tangent); /* at a singular point the cubic's stands */
  return TRUE;
}

typedef struct
{
  BwContinuation *self;
  BwTestFunc func;
  gpointer data;
  double *x, *tangent;
  double last; /* the last fraction tried */
} Search;

static double
test_at (double fraction, gpointer data)
{
  Search *search = data;
  search->last = fraction;
  /* The corrector fails right at a branch point, and the cubic then serves. */
  bw_continuation_inside (search->self, fraction, search->x, search->tangent);
  return search->func (search->data, search->x, search->tangent);
}

static double
run_search (Search *search, double from, double at_from, double to, double at_to)
{
  BwContinuation *self = search->self;
  double tolerance = CLAMP (self->options.tolerance / self->last_step, FINEST_FRACTION, COARSEST_FRACTION);
  search->last = NAN;
  double fraction = bw_bracket_zero (test_at, search, from, at_from, to, at_to, tolerance);
  if (!isnan (fraction) && fraction != search->last)
    bw_continuation_inside (self, fraction, search->x, search->tangent);
  return fraction;
}

double
bw_continuation_locate (BwContinuation *self, BwTestFunc func, gpointer data, double from, double at_from,
                        double to, double at_to, double *x, double *tangent)
{
  g_autofree double *own = tangent ? NULL : g_new (double, self->n);
  Search search = { self, func, data };
  search.x = x;
  search.tangent = tangent ? tangent : own;
  return run_search (&search, from, at_from, to, at_to);
}

typedef struct
{
  guint unknown;
  double value;
} Level;

static double
above_level (gpointer data, const double *x, const double *tangent)
{
  const Level *level = data;
  return x[level->unknown] - level->value;
}

double
bw_continuation_locate_value (BwContinuation *self, guint unknown, double value, double from, double to, double *x,
                              double *tangent)
{
  Level level = { unknown, value };
  Search search = { self, above_level, &level, x, NULL };
  double at_from = test_at (from, &search), at_to = test_at (to, &search);
  if (!(at_from * at_to <= 0))
    return NAN;

  double fraction = run_search (&search, from, at_from, to, at_to);
  if (isnan (fraction))
    return NAN;
  if (tangent)
    bw_continuation_inside (self, fraction, x, tangent);
  x[unknown] = value;
  return fraction;
}

typedef struct
{
  BwContinuation *continuation;
  guint test;
  double fraction;
  double *x, *tangent;
} Zero;

static void
zero_clear (gpointer data)
{
  Zero *zero = data;
  g_free (zero->x);
  g_free (zero->tangent);
}

static double
one_test (gpointer data, const double *x, const double *tangent)
{
  const Zero *zero = data;
  double noise = 0;
  return zero->continuation->problem->test (zero->continuation->data, zero->test, x, &noise);
}

static int
compare_zeros (gconstpointer a, gconstpointer b)
{
  double first = ((const Zero *) a)->fraction, second = ((const Zero *) b)->fraction;
  return (first > second) - (first < second);
}

void
bw_continuation_report_zeros (BwContinuation *self, const double *before, const double *after)
{
  g_autoptr (GArray) zeros = g_array_new (FALSE, FALSE, sizeof (Zero));
  g_array_set_clear_func (zeros, zero_clear);
  for (guint i = 0; i < self->options.n_tests; i++)
    {
      if (!(before[i] < 0 && after[i] > 0) && !(before[i] > 0 && after[i] < 0))
        continue;
      Zero zero = {
        .continuation = self, .test = i, .x = g_new (double, self->n), .tangent = g_new (double, self->n)
      };
      zero.fraction =
          bw_continuation_locate (self, one_test, &zero, 0, before[i], 1, after[i], zero.x, zero.tangent);
      if (isnan (zero.fraction))
        zero_clear (&zero);
      else
        g_array_append_val (zeros, zero);
    }

  g_array_sort (zeros, compare_zeros);
  for (guint i = 0; i < zeros->len; i++)
    {
      const Zero *zero = &g_array_index (zeros, Zero, i);
      BwZero found = { .test = zero->test,
                       .before = before[zero->test],
                       .after = after[zero->test],
                       .x = zero->x,
                       .tangent = zero->tangent };
      self->problem->found (self->data, self, &found);
    }
}
