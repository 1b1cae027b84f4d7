#include "numerics/steady/bw-sighting.h"

#include "numerics/steady/bw-branch-point.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* A branch heads along the parameter by less than this at a fold, or on the side branch of a pitchfork. */
#define SIDEWAYS (10 * BW_BRANCH_BLUR)

/* Two sightings have one root if it agrees to this share. */
#define SAME_ROOT (10 * BW_BRANCH_DOUBLE)

static void
choose_type (BwSighting *self, BwSampler *sampler, double heading)
{
  const BwDynamics *dynamics = sampler->linear->dynamics;
  BwSpecial *point = self->point;
  double complex root = self->place->root;

  if (cimag (root) != 0)
    {
      point->type = bw_dynamics_is_continuous (dynamics) ? BW_SPECIAL_HOPF : BW_SPECIAL_NEIMARK_SACKER;
      point->omega = fabs (dynamics->frequency (root));
      point->root = dynamics->critical_root (point->omega);
      point->multiplicity = MAX (point->multiplicity / 2, 1);
      return;
    }
  point->root = dynamics->nearest_critical (root);
  point->type = creal (point->root) < 0 ? BW_SPECIAL_FLIP : BW_SPECIAL_BRANCH;
  if (point->type == BW_SPECIAL_FLIP || point->mode > 0)
    return;
  self->exact =
      point->multiplicity == 1 && bw_branch_point_find (&sampler->problem, self->place->x, BW_BRANCH_BLUR);
  if (!self->exact && fabs (heading) < SIDEWAYS)
    point->type = BW_SPECIAL_FOLD;
}

/* The form a little way along the branch, by some times the error in the point, shows how far to trust it: in van
 * der Pol's equation the cubic coefficient is the parameter itself. */
static void
compute_form (BwSighting *self, BwSampler *sampler)
{
  BwSpecial *point = self->point;
  BwEquilibriumProblem *problem = &sampler->problem;
  const BwMetric *metric = problem->metric;
  g_autofree double *x = g_new (double, metric->n + 1);
  point->form = bw_normal_form_compute (problem->system, sampler->linear, point->mode, point->root);
  if (point->form.criticality == BW_CRITICALITY_NONE)
    return;

  double length =
      CLAMP (100 * point->error / (metric->hi - metric->lo), 10 * BW_BRANCH_NOISE, 10 * BW_BRANCH_DOUBLE);
  for (guint i = 0; i <= metric->n; i++)
    x[i] = self->place->x[i] + length * self->place->tangent[i];
  bw_equilibrium_problem_load (problem, x);
  if (bw_linear_update (sampler->beside, problem->system, problem->state))
    {
      BwNormalForm beside = bw_normal_form_compute (problem->system, sampler->beside, point->mode, point->root);
      bw_normal_form_widen (&point->form, &beside);
    }
  bw_equilibrium_problem_load (problem, self->place->x);
}

static void
compute_speed (BwSighting *self, BwSampler *sampler)
{
  BwSpecial *point = self->point;
  guint n = sampler->linear->n;
  g_autofree double *slope = g_new (double, n);
  for (guint i = 0; i < n; i++)
    slope[i] = self->place->tangent[i] / self->place->tangent[n];
  point->speed = bw_root_speed (sampler->problem.system, sampler->linear, point->mode, point->root,
                                sampler->problem.metric->parameter, slope);
  if (point->type != BW_SPECIAL_HOPF)
    return;

  double complex c1 = point->form.cubic;
  point->l1 = creal (c1) / point->omega;
  point->beta2 = 2 * creal (c1);
  point->mu2 = -creal (c1) / creal (point->speed);
  point->t2 = -(cimag (c1) + point->mu2 * cimag (point->speed)) / point->omega;
}

static double
only_delay (const BwLinear *linear)
{
  double delay = NAN;
  for (guint k = 0; k < linear->m; k++)
    if (linear->delays[k] > 0)
      {
        if (!isnan (delay) && delay != linear->delays[k])
          return NAN;
        delay = linear->delays[k];
      }
  return delay;
}

static gboolean
is_stable_without_diffusion (BwLinear *linear)
{
  g_autoptr (GArray) near = g_array_new (FALSE, FALSE, sizeof (double complex));
  gboolean stable = bw_roots_count (linear, 0, 0, near) == 0;
  for (guint i = 0; i < near->len; i++)
    {
      double complex root = g_array_index (near, double complex, i);
      stable = stable && creal (root) < -bw_roots_tolerance (linear, 0, root);
    }
  return stable;
}

static void
examine (BwSighting *self, BwSampler *sampler, double heading)
{
  BwSpecial *point = self->point;
  BwLinear *linear = sampler->linear;
  point->delay = only_delay (linear);
  point->turing = point->type == BW_SPECIAL_BRANCH && point->mode > 0 && is_stable_without_diffusion (linear);
  bw_linear_eigenvectors (linear, point->mode, point->root, point->q, NULL);
  if (point->multiplicity > 1)
    {
      /* Equal roots are in 1:1 resonance, which voids the coefficient. */
      if (point->type != BW_SPECIAL_FOLD && point->type != BW_SPECIAL_BRANCH)
        point->form.criticality = BW_CRITICALITY_DEGENERATE;
      return;
    }

  compute_form (self, sampler);
  point->pitchfork = point->type == BW_SPECIAL_BRANCH && point->form.quadratic == 0;
  if (point->type == BW_SPECIAL_FOLD && point->form.quadratic == 0)
    point->form.criticality = BW_CRITICALITY_DEGENERATE;
  if (point->type != BW_SPECIAL_FOLD && (point->omega > 0 || fabs (heading) >= SIDEWAYS))
    compute_speed (self, sampler);
}

/* The slowest rate at which a state turns over, a little way from @x. */
static double
slowest_turnover (BwEquilibriumProblem *problem, const double *x)
{
  g_autofree double *turnover = g_new (double, problem->metric->n);
  double slowest = INFINITY;
  bw_equilibrium_problem_turnover (problem, x, turnover);
  for (guint i = 0; i < problem->metric->n; i++)
    slowest = fmin (slowest, turnover[i] / (fabs (x[i]) + problem->metric->floors[i]));
  return slowest;
}

/* A parameter that multiplies the rates stops all motion at 0, where a range often ends. Nothing is born there. A
 * frequency that falls like the square root of that parameter is then the root of the distance. */
static gboolean
is_standstill (const BwSighting *self, BwEquilibriumProblem *problem)
{
  const BwSpecial *point = self->point;
  const double near_end = 10 * BW_BRANCH_SLACK;
  gboolean regular = fabs (point->form.quadratic) > 0 || point->form.criticality == BW_CRITICALITY_SUPERCRITICAL
                     || point->form.criticality == BW_CRITICALITY_SUBCRITICAL;
  return bw_metric_share_from_end (problem->metric, point->value) < near_end
         && (point->omega == 0 ? !regular
                               : point->omega < sqrt (near_end) * slowest_turnover (problem, self->place->x));
}

BwSighting *
bw_sighting_new (BwSampler *sampler, const BwCrossing *crossing, int other_unstable)
{
  const BwMetric *metric = sampler->problem.metric;
  guint n = metric->n;
  BwSighting *self = g_new0 (BwSighting, 1);
  BwSpecial *point = self->point = g_new (BwSpecial, 1);
  double *x = (self->place = bw_crossing_new (n + 1, crossing->x, crossing->tangent))->x;
  double heading = bw_metric_heading (metric, x, crossing->tangent);
  self->place->root = crossing->root;
  *point = (BwSpecial){ .mode = crossing->mode,
                        .multiplicity = crossing->weight,
                        .other_unstable = other_unstable,
                        .q = g_new0 (double complex, n),
                        .speed = CMPLX (NAN, NAN),

                        .delay = NAN,
                        .form = BW_NO_NORMAL_FORM,
                        .l1 = NAN,
                        .mu2 = NAN,
                        .beta2 = NAN,
                        .t2 = NAN };
  choose_type (self, sampler, heading);

  double least_error =
      8 * DBL_EPSILON * fabs (x[n])
      + BW_BRANCH_TOLERANCE / 100 * fmin (metric->hi - metric->lo, fabs (crossing->tangent[n] / heading));
  point->error = self->exact ? least_error : fmax (crossing->error, least_error);
  point->value = x[n] = fabs (x[n]) <= 10 * point->error ? 0 : x[n];
  if (point->type != BW_SPECIAL_FOLD && (point->omega > 0 || fabs (heading) >= SIDEWAYS))
    point->crossing = heading > 0 ? crossing->direction : -crossing->direction;
  for (guint i = 0; i < n; i++)
    x[i] = fabs (x[i]) < BW_BRANCH_NOISE * metric->floors[i] ? 0 : x[i];
  point->interior = bw_equilibrium_problem_is_interior (&sampler->problem, x);
  point->negative = bw_metric_is_negative (metric, x);
  point->state = g_memdup2 (x, n * sizeof *x);
  if (bw_sampler_linearise (sampler, x))
    examine (self, sampler, heading);
  if (is_standstill (self, &sampler->problem))
    g_clear_pointer (&self, bw_sighting_free);
  return self;
}

void
bw_sighting_free (BwSighting *self)
{
  bw_special_free (self->point);
  bw_crossing_free (self->place);
  g_free (self);
}

/* Beside a branch point a root can be zero within rounding over some length, and be seen at each end of it. */
static gboolean
are_same (const BwSighting *a, const BwSighting *b, const BwMetric *metric)
{
  const BwSpecial *first = a->point, *second = b->point;
  if (first->mode != second->mode || cabs (first->root - second->root) > SAME_ROOT * cabs (first->root))
    return FALSE;
  gboolean blurred = first->mode == 0 && !(a->exact && b->exact)
                     && (first->type == BW_SPECIAL_BRANCH || second->type == BW_SPECIAL_BRANCH);
  return bw_metric_distance (metric, a->place->x, b->place->x) < (blurred ? BW_BRANCH_BLUR : 10 * BW_BRANCH_SLACK);
}

static int
merit (const BwSighting *self)
{
  const BwSpecial *point = self->point;
  return 32 * (point->type == BW_SPECIAL_BRANCH) + 16 * (point->multiplicity > 1) + 8 * self->exact
         + 4 * !self->from_negative + 2 * (point->crossing != 0) + (point->other_unstable >= 0);
}

void
bw_sightings_add (GPtrArray *known, BwSighting *sighting, const BwMetric *metric)
{
  for (guint i = 0; i < known->len; i++)
    {
      BwSighting *other = g_ptr_array_index (known, i);
      if (!are_same (other, sighting, metric))
        continue;

      /* Seen from both sides with opposite directions, the root only touches the boundary. */
      if (other->point->branch == sighting->point->branch && other->point->crossing * sighting->point->crossing < 0)
        other->point->crossing = sighting->point->crossing = 0;
      gboolean better = merit (sighting) > merit (other);
      known->pdata[i] = better ? sighting : other;
      bw_sighting_free (better ? other : sighting);
      return;
    }
  g_ptr_array_add (known, sighting);
}
