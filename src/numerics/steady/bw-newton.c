#include "numerics/steady/bw-newton.h"

#include "kernel/bw-sizes.h"
#include "numerics/algebra/bw-matrix.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Enough for a triple root, which gains half a bit in a step. */
#define MAX_ITERATIONS 250
#define MAX_PRESSES 8   /* steps that an edge cut short */
#define MAX_SETBACKS 20 /* steps no shorter than the one before */
#define MAX_HALVINGS 7
#define MAX_RELAXED_STEPS 40
#define RELAXATION 0.6 /* each implicit step's shift over the last one's */

/* A step's length is its largest share of a state, where a state counts as no less than this share of its size. */
#define STATE_FLOOR 1e-5

/* Lengths of a step: at a simple root; at which the flow has arrived; and at a root of multiplicity four, the
 * fourth root of the rounding error. */
#define CONVERGED (512 * DBL_EPSILON)
#define ARRIVED 1e-9
#define STALLED 1e-4

/* Further steps for a state far below its floor, which each double its digits. */
#define EXTRA_STEPS 2

/* A pivot is rounding error below this share of its column. The rows are then shifted by about its square root. */
#define LEAST_PIVOT (64 * DBL_EPSILON)
#define SINGULAR_SHIFT 1e-7

/* Among this many states, one step takes long enough to look for a cancel. */
#define MANY_STATES 8

BwNewton *
bw_newton_new (BwSystem *system, const BwJob *job)
{
  const BwModel *model = bw_system_get_model (system);
  gsize n = model->n_states;
  BwNewton *self = g_new (BwNewton, 1);
  *self = (BwNewton){ .system = system,
                      .job = job,
                      .n = n,
                      .lo = g_new (double, n),
                      .hi = g_new (double, n),
                      .size = bw_system_find_sizes (system),
                      .f = g_new (double, n),
                      .jacobian = g_new (double, n *n),
                      .units = g_new (double, n),
                      .lu = g_new (double, n *n),
                      .row_scales = g_new (double, n),
                      .step = g_new (double, n),
                      .trial = g_new (double, n),
                      .simplified = g_new (double, n),
                      .work = bw_residual_new_work (system),
                      .pivots = g_new (int, n) };
  for (guint i = 0; i < n; i++)
    {
      self->lo[i] = -INFINITY;
      self->hi[i] = INFINITY;
      if (model->states[i].has_range)
        bw_system_state_range (system, i, &self->lo[i], &self->hi[i]);
    }
  return self;
}

void
bw_newton_free (BwNewton *self)
{
  if (!self)
    return;
  g_free (self->lo);
  g_free (self->hi);
  g_free (self->size);
  g_free (self->f);
  g_free (self->jacobian);
  g_free (self->units);
  g_free (self->lu);
  g_free (self->row_scales);
  g_free (self->step);
  g_free (self->trial);
  g_free (self->simplified);
  g_free (self->work);
  g_free (self->pivots);
  g_free (self);
}

gboolean
bw_newton_residual (BwNewton *self, const double *state, double *f)
{
  return bw_equilibrium_residual (self->system, state, f, NULL, self->work);
}

gboolean
bw_newton_linearise (BwNewton *self, const double *state)
{
  bw_residual_units (self->n, state, self->size, self->units);
  return bw_equilibrium_residual (self->system, state, self->f, self->jacobian, self->work);
}

/* The largest of the rates, or where the diagonal is zero of the couplings, measured in the states' units. */
static double
fastest_rate (const BwNewton *self)
{
  gsize n = self->n;
  double own = 0, other = 0;
  for (gsize i = 0; i < n; i++)
    own = MAX (own, fabs (self->jacobian[i * n + i]));
  for (gsize i = 0; i < n * n && own == 0; i++)
    other = MAX (other, fabs (self->jacobian[i]) * self->units[i % n] / self->units[i / n]);
  return own + other;
}

/* Factors J − @shift I with its rows scaled, less @nudge of each row's size on the diagonal. */
static gboolean
factor (BwNewton *self, double shift, double nudge)
{
  gsize n = self->n;
  memcpy (self->lu, self->jacobian, n * n * sizeof (double));
  for (gsize i = 0; i < n; i++)
    self->lu[i * n + i] -= shift;
  bw_matrix_scale_rows (n, self->lu, self->units, self->row_scales);
  for (gsize i = 0; i < n && nudge != 0; i++)
    self->lu[i * n + i] -= nudge / self->units[i];
  return bw_matrix_factor (n, self->lu, self->pivots);
}

static gboolean
has_sound_pivots (const BwNewton *self)
{
  gsize n = self->n;
  for (gsize i = 0; i < n; i++)
    for (gsize k = 0; k < n; k++)
      if (fabs (self->lu[k * n + k]) < LEAST_PIVOT * fabs (self->jacobian[i * n + k]) * self->row_scales[i])
        return FALSE;
  return TRUE;
}

/* On a continuum J is singular, and a small shift gives a step straight towards it. */
static gboolean
factor_somehow (BwNewton *self, double shift)
{
  return (factor (self, shift, 0) && (shift != 0 || has_sound_pivots (self))) || factor (self, 0, SINGULAR_SHIFT);
}

static gboolean
solve_factored (const BwNewton *self, double *f)
{
  for (guint i = 0; i < self->n; i++)
    f[i] *= self->row_scales[i];
  bw_matrix_solve_factored (self->n, self->lu, self->pivots, f);
  return bw_all_finite (f, self->n);
}

gboolean
bw_newton_solve (BwNewton *self, double *f, gboolean may_shift)
{
  return (may_shift ? factor_somehow (self, 0) : factor (self, 0, 0) && has_sound_pivots (self))
         && solve_factored (self, f);
}

static gboolean
find_step (BwNewton *self, BwNewtonStyle style, const double *state, guint iteration)
{
  gsize n = self->n;
  double shift = style == BW_NEWTON_RELAXED ? 2 * fastest_rate (self) * pow (RELAXATION, iteration) : 0;
  for (gsize i = 0; i < n && style == BW_NEWTON_PER_CAPITA; i++)
    self->jacobian[i * n + i] -= state[i] == 0 ? 0 : self->f[i] / state[i];
  memcpy (self->step, self->f, n * sizeof (double));
  return factor_somehow (self, shift) && solve_factored (self, self->step);
}

/* A value that would pass an edge stops short of it, where many models are undefined. TRUE if one did, by more than
 * a root on the edge would explain. */
static gboolean
place_trial (BwNewton *self, const double *state, double share)
{
  gboolean pressed = FALSE;
  for (guint i = 0; i < self->n; i++)
    {
      double value = state[i] - share * self->step[i], edge = CLAMP (value, self->lo[i], self->hi[i]);
      double over = edge - value, room = (state[i] - edge) / 10;
      pressed = pressed || fabs (over) > 10 * (fabs (room) + CONVERGED * self->size[i]);
      self->trial[i] = over == 0 ? value : edge + (fabs (over) < fabs (room) ? over : room);
    }
  return pressed;
}

static double
relative_length (const BwNewton *self, const double *step, const double *state, double floor)
{
  double length = 0;
  for (guint i = 0; i < self->n; i++)
    if (step[i] != 0)
      length =
          MAX (length, fabs (step[i]) / (MAX (fabs (state[i]), fabs (self->trial[i])) + floor * self->size[i]));
  return length;
}

/* Damps the step until the next one, taken with the same matrix, would be little longer (Deuflhard's test). */
static gboolean
damp (BwNewton *self, BwNewtonStyle style, const double *state, guint *presses)
{
  for (int halvings = 0; halvings < MAX_HALVINGS; halvings++)
    {
      gboolean pressed = place_trial (self, state, ldexp (1, -halvings * (halvings + 3) / 4));
      if (!bw_newton_residual (self, self->trial, self->simplified))
        continue;
      for (guint i = 0; i < self->n && style == BW_NEWTON_PER_CAPITA; i++)
        self->simplified[i] *= state[i] == 0 || self->trial[i] == 0 ? 1 : state[i] / self->trial[i];
      solve_factored (self, self->simplified);
      if (style == BW_NEWTON_RELAXED
          || relative_length (self, self->simplified, state, STATE_FLOOR / 10)
                 <= 1.2 * relative_length (self, self->step, state, STATE_FLOOR / 10))
        {
          *presses += pressed && style != BW_NEWTON_RELAXED;
          return TRUE;
        }
    }
  return FALSE;
}

static gboolean
is_exact (const BwNewton *self)
{
  for (guint i = 0; i < self->n; i++)
    if (self->f[i] != 0)
      return FALSE;
  return TRUE;
}

gboolean
bw_newton_iterate (BwNewton *self, BwNewtonStyle style, double *state)
{
  double before = INFINITY;
  guint presses = 0, setbacks = 0, extra = 0;

  for (guint i = 0; i < MAX_ITERATIONS && presses < MAX_PRESSES && setbacks < MAX_SETBACKS; i++)
    {
      gboolean smooth = bw_newton_linearise (self, state);
      if (is_exact (self))
        return TRUE;
      if (style == BW_NEWTON_RELAXED && (i == MAX_RELAXED_STEPS || before < ARRIVED))
        style = BW_NEWTON_PLAIN;
      if (!smooth || (self->n > MANY_STATES && bw_job_is_cancelled (self->job)))
        return extra > 0;
      if (!find_step (self, style, state, i))
        return TRUE;

      /* A multiple root is approached slowly, and then only as near as rounding allows. */
      memcpy (self->trial, state, self->n * sizeof (double));
      double length = relative_length (self, self->step, state, STATE_FLOOR),
             progress = relative_length (self, self->step, state, 1);
      if ((length < STALLED && progress >= before && style != BW_NEWTON_RELAXED)
          || !damp (self, style, state, &presses))
        return MIN (progress, before) < STALLED;
      memcpy (state, self->trial, self->n * sizeof (double));
      if (length <= CONVERGED
          && (extra++ == EXTRA_STEPS || relative_length (self, self->step, state, 0) <= CONVERGED))
        return TRUE;
      setbacks += progress > 0.95 * before && style != BW_NEWTON_RELAXED;
      before = progress;
    }
  return before < STALLED;
}
