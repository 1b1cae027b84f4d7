#include "numerics/steady/bw-root-sampler.h"

#include <math.h>
#include <string.h>

/* A crossing is located to this fraction of a step, which is the rounding error of a point inside it. */
#define PRECISION (BW_BRANCH_TOLERANCE / 10)

/* With a delay the nearest root that was found is the still one only within this, over the delay. */
#define STILL_REACH (10 * BW_BRANCH_BLUR)

/* A root stays on the boundary if it drifts by no more than its error over the nudge explains. */
#define NEUTRAL_SHARE 1e-4
#define NEUTRAL_TOLERANCES 1e4

void
bw_sampler_clear (BwSampler *self)
{
  bw_equilibrium_problem_clear (&self->problem);
  g_clear_pointer (&self->linear, bw_linear_free);
  g_clear_pointer (&self->beside, bw_linear_free);
}

gboolean
bw_sampler_linearise (BwSampler *self, const double *x)
{
  bw_equilibrium_problem_load (&self->problem, x);
  return bw_linear_update (self->linear, self->problem.system, self->problem.state);
}

/* Linearises a little way along the tangent, on a side where the model has a value. Returns how far, or 0. */
static double
linearise_beside (BwSampler *self, const BwSample *sample)
{
  guint n = self->linear->n;
  g_autofree double *x = g_new (double, n + 1);
  for (int side = 1; side >= -1; side -= 2)
    {
      for (guint i = 0; i <= n; i++)
        x[i] = sample->x[i] + side * sample->nudge * sample->tangent[i];
      bw_equilibrium_problem_load (&self->problem, x);
      if (bw_linear_update (self->beside, self->problem.system, self->problem.state))
        return side * sample->nudge;
    }
  return 0;
}

/* Makes the root nearest 0, or 1, exactly that, and returns the change in the number of unstable roots. */
static int
pin_root (BwLinear *linear, GArray *near)
{
  double complex *roots = (double complex *) near->data, *nearest = NULL;
  double still = linear->dynamics->still_root;
  for (guint i = 0; i < near->len; i++)
    if (!nearest || cabs (roots[i] - still) < cabs (*nearest - still))
      nearest = &roots[i];
  if (!nearest || cimag (*nearest) != 0
      || (linear->longest > 0 && cabs (*nearest - still) * linear->longest > STILL_REACH))
    return 0;

  gboolean counted = bw_linear_growth (linear, *nearest) > bw_roots_tolerance (linear, 0, *nearest);
  *nearest = still;
  return -counted;
}

static void
add_movers (BwSample *sample, BwSampler *self, guint mode, GArray *near, double nudge)
{
  BwLinear *linear = self->linear;
  double complex *roots = (double complex *) near->data;
  guint first = sample->movers->len, count = 0;

  for (guint i = 0; i < near->len; i++)
    {
      BwMover mover = { .root = roots[i],
                        .growth = bw_linear_growth (linear, roots[i]),
                        .weight = cimag (roots[i]) == 0 ? 1 : 2 };
      mover.tolerance = bw_roots_tolerance (linear, mode, mover.root);
      mover.sign = (mover.growth > mover.tolerance) - (mover.growth < -mover.tolerance);
      guint same = 0;
      while (same < count
             && fabs (creal (roots[same] - mover.root)) + fabs (cimag (roots[same] - mover.root)) > mover.tolerance)
        same++;
      if (same < count)
        g_array_index (sample->movers, BwMover, first + same).weight += mover.weight;
      else
        {
          roots[count++] = mover.root;
          g_array_append_val (sample->movers, mover);
        }
    }

  if (nudge != 0 && count > 0)
    bw_roots_follow (self->beside, mode, roots, count);
  for (guint i = 0; i < count; i++)
    {
      BwMover *mover = &g_array_index (sample->movers, BwMover, first + i);
      if (nudge != 0 && !isnan (creal (roots[i])))
        {
          mover->velocity = (roots[i] - mover->root) / nudge;
          mover->drift = (bw_linear_growth (linear, roots[i]) - mover->growth) / nudge;
        }
      sample->neutral |=
          mover->sign == 0
          && fabs (mover->drift) <= NEUTRAL_SHARE * cabs (mover->root) + NEUTRAL_TOLERANCES * mover->tolerance;
    }
}

static int
add_modes (BwSample *sample, BwSampler *self, guint last)
{
  g_autoptr (GArray) near = g_array_new (FALSE, FALSE, sizeof (double complex));
  double nudge = linearise_beside (self, sample);
  int total = 0;

  for (guint mode = sample->first_mode; mode <= last; mode++)
    {
      g_array_set_size (near, 0);
      BwModeRoots roots = { .n_unstable = bw_roots_count (self->linear, mode, BW_MAX_UNSTABLE_ROOTS - total, near),
                            .first = sample->movers->len };
      if (roots.n_unstable < 0)
        return roots.n_unstable;
      if (mode % 32 == 31 && bw_job_is_cancelled (self->job))
        return BW_ROOTS_UNKNOWN;
      if (sample->singular && mode == 0)
        roots.n_unstable += pin_root (self->linear, near);
      add_movers (sample, self, mode, near, nudge);
      roots.count = sample->movers->len - roots.first;
      g_array_append_val (sample->modes, roots);
      total += roots.n_unstable;
    }
  return total;
}

static void
fill_sample (gpointer data, BwSample *sample, guint mode)
{
  BwSampler *self = data;
  sample->first_mode = mode == BW_ALL_MODES ? self->linear->space->first_mode : mode;
  if (bw_job_is_cancelled (self->job) || !bw_sampler_linearise (self, sample->x))
    return;

  guint last = mode == BW_ALL_MODES ? bw_roots_last_mode (self->linear) : mode;
  if (last == G_MAXUINT)
    {
      if (bw_roots_count (self->linear, sample->first_mode, 0, NULL) == BW_ROOTS_TOO_MANY)
        sample->n_unstable = BW_ROOTS_TOO_MANY;
      return;
    }

  /* The last mode is stable unless it stands for all those after it. */
  sample->n_unstable = add_modes (sample, self, last);
  if (mode == BW_ALL_MODES && last > 0 && bw_sample_mode (sample, last).n_unstable > 0)
    sample->n_unstable = BW_ROOTS_TOO_MANY;
}

static double
follow_root (gpointer data, const double *x, guint mode, guint rank, double complex *root)
{
  BwSampler *self = data;
  if (!bw_sampler_linearise (self, x))
    return NAN;
  bw_roots_follow (self->linear, mode, root, 1);
  return bw_linear_growth (self->linear, *root);
}

static const BwStabilityMethods methods = { .matching = BW_MATCH_BY_VELOCITY,
                                            .sample = fill_sample,
                                            .follow = follow_root };

void
bw_sampler_init (BwSampler *self, const BwMetric *metric, const BwJob *job)
{
  bw_equilibrium_problem_init (&self->problem, metric);
  self->linear = bw_linear_new (bw_system_get_model (metric->system));
  self->beside = bw_linear_new (bw_system_get_model (metric->system));
  self->job = self->linear->job = job;
  self->source = (BwRootSource){ .methods = &methods,
                                 .data = self,
                                 .continuation = self->problem.continuation,
                                 .n_unknowns = metric->n + 1,
                                 .still_root = self->linear->dynamics->still_root,
                                 .precision = PRECISION,
                                 .job = job };

  /* With no diffusion anywhere in the range, every mode is like mode 0. */
  const BwModel *model = bw_system_get_model (metric->system);
  gboolean still = model->space->has_constant_states && !model->has_transport;
  for (guint i = 0; i < metric->n && still; i++)
    still = bw_system_diffusion (self->problem.system, i) == 0
            && !bw_model_depends_on (model, model->states[i].diffusion, metric->parameter);
  if (still)
    self->linear->space = self->beside->space = &bw_space_none;
}
