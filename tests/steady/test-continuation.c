#include "numerics/algebra/bw-matrix.h"
#include "numerics/continuation/bw-continuation.h"

#include <math.h>

/* The ellipse (x/10⁶)² + (y/10⁻³)² = 1. */
typedef struct
{
  double floor; /* the residual has no value below this y */
  guint n_found;
  double found[8];
  guint n_levels;
} Ellipse;

static gboolean
ellipse_residual (gpointer data, const double *x, double *f)
{
  const Ellipse *ellipse = data;
  f[0] = x[0] * x[0] * 1e-12 + x[1] * x[1] * 1e6 - 1;
  return x[1] >= ellipse->floor;
}

static void
ellipse_weights (gpointer data, const double *x, double *weights)
{
  weights[0] = 1e-6;
  weights[1] = 1e3;
}

/* Zero at the top and at the bottom. */
static double
ellipse_test (gpointer data, guint test, const double *x, double *noise)
{
  *noise = 1e-9;
  return x[0];
}

static void
ellipse_found (gpointer data, BwContinuation *continuation, const BwZero *zero)
{
  Ellipse *ellipse = data;
  ellipse->found[ellipse->n_found++ % 8] = zero->x[1];
}

static gboolean
ellipse_visit (gpointer data, BwContinuation *continuation, const double *x, const double *tangent)
{
  Ellipse *ellipse = data;
  double at[2];
  if (!isnan (bw_continuation_locate_value (continuation, 1, 0.6e-3, 0, 1, at, NULL)))
    {
      g_assert_cmpfloat_with_epsilon (fabs (at[0]), 0.8e6, 1e-3);
      ellipse->n_levels++;
    }
  return TRUE;
}

static const BwProblem ellipse_problem = { .residual = ellipse_residual,
                                           .weights = ellipse_weights,
                                           .test = ellipse_test,
                                           .found = ellipse_found,
                                           .visit = ellipse_visit };

static BwContinuation *
start_ellipse (Ellipse *ellipse, guint max_steps)
{
  BwContinuationOptions options = { .n_tests = 1, .detect_loops = TRUE, .max_step = 0.3, .max_steps = max_steps };
  BwContinuation *continuation = bw_continuation_new (&ellipse_problem, ellipse, 2, &options);
  g_assert_true (bw_continuation_start (continuation, (double[]){ 1.1e6, 0 }, (double[]){ 0, 1 }));
  return continuation;
}

static void
test_loop (void)
{
  Ellipse ellipse = { .floor = -1 };
  g_autoptr (BwContinuation) continuation = start_ellipse (&ellipse, 0);
  g_assert_cmpint (bw_continuation_run (continuation, NULL), ==, BW_STOP_CLOSED);
  g_assert_cmpuint (ellipse.n_found, ==, 2);
  g_assert_cmpuint (ellipse.n_levels, ==, 2);
  g_assert_cmpfloat_with_epsilon (ellipse.found[0], 1e-3, 1e-13);
  g_assert_cmpfloat_with_epsilon (ellipse.found[1], -1e-3, 1e-13);
}

static void
test_stops (void)
{
  Ellipse ellipse = { .floor = -0.6e-3 };
  g_autoptr (BwContinuation) bounded = start_ellipse (&ellipse, 0);
  bw_continuation_bound (bounded, 1, ellipse.floor, 1);
  g_assert_cmpint (bw_continuation_run (bounded, NULL), ==, BW_STOP_BOUND);
  g_assert_cmpfloat (bw_continuation_point (bounded)[1], ==, ellipse.floor);
  g_assert_cmpfloat_with_epsilon (bw_continuation_point (bounded)[0], -0.8e6, 1e-3);

  g_autoptr (BwContinuation) unbounded = start_ellipse (&ellipse, 0);
  g_assert_cmpint (bw_continuation_run (unbounded, NULL), ==, BW_STOP_UNDEFINED);

  g_autoptr (BwContinuation) brief = start_ellipse (&ellipse, 3);
  g_assert_cmpint (bw_continuation_run (brief, NULL), ==, BW_STOP_STEP_LIMIT);

  g_autoptr (GCancellable) cancellable = g_cancellable_new ();
  g_cancellable_cancel (cancellable);
  g_assert_cmpint (bw_continuation_run (brief, &(BwJob){ .cancellable = cancellable }), ==, BW_STOP_CANCELLED);
}

static double
right_of_line (gpointer data, const double *x, const double *tangent)
{
  return x[0] + 0.6e6;
}

static void
test_region (void)
{
  Ellipse ellipse = { .floor = -1 };
  BwProblem problem = ellipse_problem;
  problem.margin = right_of_line;
  g_autoptr (BwContinuation) continuation = bw_continuation_new (&problem, &ellipse, 2, NULL);
  g_assert_true (bw_continuation_start (continuation, (double[]){ 1e6, 0 }, (double[]){ 0, 1 }));
  g_assert_cmpint (bw_continuation_run (continuation, NULL), ==, BW_STOP_REGION);
  g_assert_cmpfloat_with_epsilon (bw_continuation_point (continuation)[1], 0.8e-3, 1e-12);
}

static void
test_matrices (void)
{
  double rhs[] = { 4, 13 };
  g_assert_true (bw_matrix_solve (2, (double[]){ 0, 2, 3, 5 }, rhs));
  g_assert_cmpfloat_with_epsilon (rhs[0], 1, 1e-14);
  g_assert_cmpfloat_with_epsilon (rhs[1], 2, 1e-14);
  g_assert_false (bw_matrix_solve (2, (double[]){ 1, 2, 2, 4 }, rhs));

  double complex values[2], q[2], p[2];
  g_assert_false (bw_matrix_eigenvalues (2, (double[]){ NAN, 0, 0, 1 }, values));

  /* A Jordan block, whose null vectors are orthogonal. */
  g_assert_true (bw_complex_null_vectors (2, (double complex[]){ 0, I, 0, 0 }, q, p));
  g_assert_cmpfloat_with_epsilon (cabs (q[0]) + cabs (p[1]), 2, 1e-14);
  g_assert_true (bw_complex_null_vectors (2, (double complex[]){ 1, I, 2, 2 * I }, q, p));
  g_assert_cmpfloat (cabs (q[0] + I * q[1]) + cabs (p[0] + 2 * p[1]), <, 1e-14);

  double sigma[2], left[4], right[4];
  g_assert_true (bw_matrix_singular_values (2, (double[]){ 1, 3, 2, 6 }, sigma, left, right));
  g_assert_cmpfloat (fabs (right[2] + 3 * right[3]) + fabs (left[2] + 2 * left[3]) + sigma[1], <, 1e-14);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/continuation/loop", test_loop);
  g_test_add_func ("/continuation/stops", test_stops);
  g_test_add_func ("/continuation/region", test_region);
  g_test_add_func ("/continuation/matrices", test_matrices);
  return g_test_run ();
}
