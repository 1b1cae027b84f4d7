#include "numerics/charts/bw-condition.h"

#include "numerics/algebra/bw-matrix.h"
#include "numerics/steady/bw-metric.h"
#include "numerics/steady/bw-residual.h"

#include <float.h>
#include <math.h>

BwCondition *
bw_condition_new (const BwSystem *system, const BwChartAxis axes[2], BwSpecialType type, guint mode)
{
  const BwModel *model = bw_system_get_model (system);
  BwCondition *self = g_new (BwCondition, 1);
  guint n = model->n_states, side = n + 1;

  *self = (BwCondition){
    .system = bw_system_copy (system),
    .axes = axes,
    .type = type,
    .mode = mode,
    .n = n,
    .scales = g_new (double, n),
    .linear = bw_linear_new (model),
    .b = g_new0 (double complex, side),
    .c = g_new0 (double complex, side),
    .v = g_new0 (double complex, side),
    .w = g_new0 (double complex, side),
    .delta = g_new0 (double complex, n *n),
    .derivative = g_new0 (double complex, n *n),
    .bordered = g_new0 (double complex, side *side),
    .work = bw_residual_new_work (system),
    .pivots = g_new (int, side),
  };
  return self;
}

void
bw_condition_free (BwCondition *self)
{
  if (self == NULL)
    return;
  bw_system_free (self->system);
  bw_linear_free (self->linear);
  g_free (self->scales);
  g_free (self->b);
  g_free (self->c);
  g_free (self->v);
  g_free (self->w);
  g_free (self->delta);
  g_free (self->derivative);
  g_free (self->bordered);

  g_free (self->work);
  g_free (self->pivots);
  g_free (self);
}

gboolean
bw_type_has_frequency (BwSpecialType type)
{
  return type == BW_SPECIAL_HOPF || type == BW_SPECIAL_NEIMARK_SACKER;
}

double complex
bw_type_root (BwSpecialType type, const BwDynamics *dynamics, double omega)
{
  if (bw_type_has_frequency (type))
    return dynamics->critical_root (omega);
  return type == BW_SPECIAL_FLIP ? -1 : dynamics->still_root;
}

static double complex
root_at (const BwCondition *self, const double *x)
{
  return bw_type_root (self->type, self->linear->dynamics, x[self->n]);
}

static void
set_delta (BwCondition *self, guint mode, double complex root)
{
  guint n = self->n;

  bw_linear_matrix (self->linear, mode, root, self->delta, self->derivative);
  bw_complex_change_units (n, self->delta, self->scales);
  bw_complex_change_units (n, self->derivative, self->scales);
}

static gboolean
linearise (BwCondition *self, const double *x)
{
  bw_chart_move (self->system, self->axes, x + self->n + 1);
  if (!bw_linear_update (self->linear, self->system, x))
    return FALSE;
  set_delta (self, self->mode, root_at (self, x));
  return TRUE;
}

/* Gives v and g, or with @left w and g. */
static gboolean
solve_bordered (BwCondition *self, gboolean left)
{
  guint n = self->n, side = n + 1;
  double complex *vector = left ? self->w : self->v;

  for (guint i = 0; i < side; i++)
    {
      for (guint j = 0; j < side; j++)
        self->bordered[left ? j * side + i : i * side + j] = i == n   ? self->c[j]
                                                             : j == n ? self->b[i]
                                                                      : self->delta[i * n + j];
      vector[i] = i == n;
    }
  if (!bw_complex_factor (side, self->bordered, self->pivots))
    return FALSE;
  bw_complex_solve_factored (side, self->bordered, self->pivots, vector);
  return TRUE;
}

/* The conjugate of @vector, of unit length; real if the root is. */
static void
set_border (const BwCondition *self, const double complex *vector, gboolean afresh, double complex *border)
{
  double complex largest = 0;
  double norm = 0;

  for (guint i = 0; i < self->n; i++)
    {
      norm = hypot (norm, cabs (vector[i]));
      largest = cabs (vector[i]) > cabs (largest) ? vector[i] : largest;
    }
  for (guint i = 0; i < self->n; i++)
    {
      border[i] = conj (vector[i]) * (afresh ? largest / cabs (largest) : 1) / norm;
      if (!bw_type_has_frequency (self->type))
        border[i] = creal (border[i]);
    }
}

gboolean
bw_condition_border (BwCondition *self, const double *x, gboolean afresh)
{
  if (!linearise (self, x))
    return FALSE;
  if (afresh && self->n == 1)
    self->v[0] = self->w[0] = 1;
  else if (afresh ? !bw_complex_null_vectors (self->n, self->delta, self->v, self->w)
                  : !solve_bordered (self, FALSE) || !solve_bordered (self, TRUE))
    return FALSE;
  set_border (self, self->v, afresh, self->c);
  set_border (self, self->w, afresh, self->b);
  return TRUE;
}

/* w · ∂F/∂place along one axis. */
static double
left_slope (BwCondition *self, const double *x, guint k)
{
  const BwChartAxis *axis = &self->axes[k];
  double stretch =
      axis->log ? bw_chart_axis_value (axis, x[self->n + 1 + k]) * log (axis->hi / axis->lo) : axis->hi - axis->lo;
  double sum = 0;

  bw_system_parameter_derivative (self->system, self->linear->arguments, axis->parameter, self->work);
  for (guint i = 0; i < self->n; i++)
    sum += creal (self->w[i]) * self->work[i] / self->scales[i];
  return stretch * sum;
}

gboolean
bw_condition_residual (BwCondition *self, const double *x, double *f)
{
  guint n = self->n;

  if (!linearise (self, x) || !solve_bordered (self, FALSE)
      || !bw_equilibrium_residual (self->system, x, f, NULL, self->work))
    return FALSE;
  for (guint i = 0; i < n; i++)
    f[i] /= self->scales[i];
  f[n] = creal (self->v[n]);
  f[n + 1] = bw_type_has_frequency (self->type) ? cimag (self->v[n]) : x[n];
  if (self->type == BW_SPECIAL_BRANCH && self->mode == 0)
    {
      if (!solve_bordered (self, TRUE))
        return FALSE;
      for (guint i = 0; i < n; i++)
        f[i] += x[n] * creal (self->b[i]);
      f[n + 1] = self->across[0] * left_slope (self, x, 0) + self->across[1] * left_slope (self, x, 1);
    }
  return TRUE;
}

static double
quadratic (BwCondition *self, const double *x)
{
  guint n = self->n;
  g_autofree double complex *q = g_new (double complex, n);
  g_autofree double complex *second = g_new (double complex, n);
  g_autofree double complex *direction = g_new (double complex, bw_system_n_arguments (self->system));
  double sum = 0;

  for (guint i = 0; i < n; i++)
    q[i] = self->v[i] * self->scales[i];
  bw_linear_direction (self->linear, root_at (self, x), q, direction);
  bw_system_second (self->system, self->linear->arguments, direction, direction, second);
  for (guint i = 0; i < n; i++)
    sum += creal (self->w[i] * second[i]) / self->scales[i];
  return sum;
}

static double
double_root (const BwCondition *self)
{
  double sum = 0;

  for (guint i = 0; i < self->n * self->n; i++)
    sum += creal (self->w[i / self->n] * self->derivative[i] * self->v[i % self->n]);
  return sum;
}

/* Each row is divided by its size at the critical root, so that the determinant is of order one. */
static double
zero_root (BwCondition *self)
{
  guint n = self->n;
  g_autofree double *sizes = g_new0 (double, n);
  double log_size;

  for (guint i = 0; i < n * n; i++)
    sizes[i / n] += cabs (self->delta[i]);
  set_delta (self, 0, self->linear->dynamics->still_root);
  for (guint i = 0; i < n * n; i++)
    self->work[i] = creal (self->delta[i]) / (n > 1 ? sizes[i / n] : 1);
  if (!bw_matrix_factor (n, self->work, self->pivots))
    return bw_all_finite (self->work, (gsize) n * n) ? 0 : NAN;

  int sign = bw_matrix_determinant_sign (n, self->work, self->pivots, &log_size);

  return sign * exp (log_size);
}

static gboolean
applies (const BwCondition *self, BwConditionTest test)
{
  gboolean static_root = self->type == BW_SPECIAL_FOLD || self->type == BW_SPECIAL_BRANCH;

  if (test == BW_TEST_QUADRATIC)
    return self->type == BW_SPECIAL_FOLD;
  if (test == BW_TEST_ZERO_ROOT)
    return bw_type_has_frequency (self->type) && self->linear->space->has_constant_states;
  return static_root == (test == BW_TEST_DOUBLE_ROOT);
}

double
bw_condition_test (BwCondition *self, BwConditionTest test, const double *x, double *noise)
{
  double unwanted;

  noise = noise != NULL ? noise : &unwanted;
  *noise = test == BW_TEST_DOUBLE_ROOT ? BW_BRANCH_TOLERANCE : 0;
  if (!applies (self, test) || !linearise (self, x))
    return NAN;
  if (test == BW_TEST_ZERO_ROOT)
    return zero_root (self);
  if (test == BW_TEST_CUBIC)
    {
      BwNormalForm form = bw_normal_form_compute (self->system, self->linear, self->mode, root_at (self, x));

      *noise = fmax (form.error, BW_BRANCH_SLACK * cabs (form.cubic));
      return creal (form.cubic);
    }
  if (!solve_bordered (self, FALSE) || !solve_bordered (self, TRUE))
    return NAN;
  return test == BW_TEST_QUADRATIC ? quadratic (self, x) : double_root (self);
}

double
bw_condition_transversality (BwCondition *self, const double *x)
{
  return linearise (self, x) && solve_bordered (self, TRUE)
             ? hypot (left_slope (self, x, 0), left_slope (self, x, 1))
             : NAN;
}

double
bw_condition_rate (BwCondition *self, const double *x)
{
  g_autofree double *moved = g_memdup2 (x, (self->n + 3) * sizeof *x);
  double rate = DBL_MIN;

  for (guint k = 0; k < 2; k++)
    {
      double *place = &moved[self->n + 1 + k], kept = *place;

      *place += kept < 0.5 ? 0.3 : -0.3;
      for (guint i = linearise (self, moved) ? self->n * self->n : 0; i-- > 0;)
        rate = fmax (rate, cabs (self->delta[i]));
      *place = kept;
    }
  return rate;
}
