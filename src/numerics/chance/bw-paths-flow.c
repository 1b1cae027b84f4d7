/* One noisy run as a flow, which brings its events, switches, windows, varying delays and space. */
#include "numerics/chance/bw-paths.h"
#include "numerics/time/bw-flow-run.h"

#include <math.h>

#define DEFAULT_TOLERANCE 1e-6
#define MOST_STEPS 200000000
#define FINEST_GRID 128 /* unless one is asked for: only the mean over space is kept, and there are many runs */

typedef struct
{
  BwObserver parent;
  BwPaths *paths;
  guint run, n_taken;
  double *means, *arguments;
  guint64 n_steps;    /* of the noise, that have ended */
  double t, until[2]; /* at the end of the last of those: the condition's level and variance */
} Follower;

static void
take_means (Follower *self, const BwFlow *flow, const double *y)
{

  for (gsize i = 0; i < flow->n_states; i++, y += flow->n_points)
    {
      double sum = 0;

      for (guint j = 0; j < flow->n_points; j++)
        sum += (flow->grid != NULL ? bw_grid_weight (flow->grid, j) : 1) * y[j];
      self->means[i] = flow->clamped != NULL && flow->clamped[i] && sum < 0 ? 0 : sum;
    }
}

static void
read_segment (Follower *self, BwFlow *flow, const BwSegment *segment, double t)
{
  for (gsize i = 0; i < flow->size; i++)
    flow->scratch[i] = bw_quartic (segment->terms + i, flow->size, (t - segment->t) * segment->inverse_h);
  take_means (self, flow, flow->scratch);
}

static void
take_sample (Follower *self)
{
  for (guint i = 0; i < self->paths->n_states; i++)
    bw_paths_row (self->paths, self->n_taken, i)[self->run] = self->means[i];
  self->n_taken++;
}

static gboolean
is_waiting (const Follower *self, const BwFlow *flow)
{
  return bw_model_formulas (flow->model, BW_FORMULAS_UNTIL)->len > 0 && isnan (self->paths->passages[self->run]);
}

static void
read_condition (Follower *self, const BwFlow *flow, double until[2])
{
  bw_system_repeat_state (flow->system, self->means, self->arguments);
  bw_system_set_place (flow->system, flow->t, 0);
  bw_system_evaluate (flow->system, BW_FORMULAS_UNTIL, self->arguments, until);
}

static void
pass (Follower *self, double t)
{
  self->paths->passages[self->run] = t;
  self->parent.has_enough = self->paths->plan.stops && !isnan (t);
}

static void
begin (BwObserver *observer, BwFlow *flow)
{
  Follower *self = (Follower *) observer;

  self->n_taken = 0;
  self->n_steps = 0;
  self->t = 0;
  pass (self, NAN);
  take_means (self, flow, flow->y);
  take_sample (self);
  if (!is_waiting (self, flow))
    return;
  read_condition (self, flow, self->until);
  if (self->until[0] > 0)
    pass (self, 0);
}

/* A stretch ends with each step of the noise, at each event, and where the condition is seen to hold. */
static void
watch_condition (Follower *self, BwFlow *flow, const BwSegment *segment)
{
  const double step = bw_noise_step (flow->options.noise), h = flow->t - self->t;
  double now[2];

  read_segment (self, flow, segment, flow->t);
  read_condition (self, flow, now);
  if (now[0] <= 0 && !flow->jumped && fabs (remainder (flow->t, step)) > bw_flow_slack (flow))
    return;
  pass (self, self->t
                  + h
                        * bw_paths_find_passage (bw_system_get_seed (flow->system), self->run, self->n_steps++, h,
                                                 self->until[0], now[0], sqrt (self->until[1] * now[1])));
  take_means (self, flow, flow->y);
  read_condition (self, flow, self->until);
  self->t = flow->t;
  if (is_waiting (self, flow) && self->until[0] > 0)
    pass (self, flow->t);
}

static void
step (BwObserver *observer, BwFlow *flow, const BwSegment *segment)
{
  Follower *self = (Follower *) observer;
  const BwPaths *paths = self->paths;

  while (self->n_taken < paths->plan.n_samples && paths->t[self->n_taken] <= flow->t + bw_flow_slack (flow))
    {
      if (paths->t[self->n_taken] >= flow->t - bw_flow_slack (flow))
        take_means (self, flow, flow->y);
      else
        read_segment (self, flow, segment, paths->t[self->n_taken]);
      take_sample (self);
    }
  if (is_waiting (self, flow))
    watch_condition (self, flow, segment);
}

void
bw_paths_run_flow (BwPaths *self, BwSystem *system, guint run, const BwJob *job)
{
  g_autofree double *means = g_new (double, bw_system_get_model (system)->n_states);
  g_autofree double *arguments = g_new (double, bw_system_n_arguments (system));
  Follower follower = {
    .parent = { .begin = begin, .step = step }, .paths = self, .run = run, .means = means, .arguments = arguments
  };
  BwRunOptions options = self->plan.run;

  options.run = run;
  options.most_steps = MOST_STEPS;
  options.finest_grid = FINEST_GRID;
  if (!(options.tolerance > 0))
    options.tolerance = DEFAULT_TOLERANCE;
  self->ends[run] = bw_run_flow (system, &options, &follower.parent, 0, NULL, 0, job);
}
