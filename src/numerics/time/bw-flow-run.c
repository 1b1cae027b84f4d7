#include "numerics/time/bw-flow-run.h"

#include "model/bw-pointwise.h"
#include "numerics/time/bw-flow-past.h"

#include <math.h>

#define SMALL_MODEL 4   /* components that cost about as much as the rest of a step */
#define IMPLICIT_COST 8 /* of a step on elements, over one in modes */
#define FIRST_GRID 64
#define LAST_GRID 2048

/* The share of a solution that may lie in the grid's finest modes; less where a front feeds on that error. */
#define WANTED_TAIL 2e-6
#define WANTED_TAIL_AT_A_FRONT 1e-11

/* As shares of a field's largest value. Waves below the first need not be resolved. Where the grid's error is above
 * the second it is refined anyway. Growth is tried at the third, and would be seen from the fourth. */
#define NEGLIGIBLE_WAVE 1e-6
#define COARSE_CUTOFF 1e-4
#define THIN_POPULATION 1e-8
#define VISIBLE_POPULATION 1e-3

/* A reaction may be stiff where it is faster than the step, and so many steps would be needed. The implicit method
 * then gets a trial, which ends once it has cost more than the modes would have, with a head start of that share.
 */
#define STEPS_BETWEEN_CHECKS 256
#define STIFF_STEPS 3000
#define HEAD_START 0.25
#define STIFF_SHARE 0.25

/* Rough initial values smooth out within this share of the run, and are not held against the grid. */
#define SMOOTHING 0.005

void
bw_run_probe (const BwFlow *flow, const BwSegment *segment, guint state, const BwGridStencil *stencil,
              double terms[BW_TERMS])
{
  for (guint k = 0; k < BW_TERMS; k++)
    {
      const double *field = segment->terms + k * flow->size + (gsize) state * flow->n_points;

      terms[k] = 0;
      for (guint a = 0; a < stencil->count; a++)
        terms[k] += stencil->weights[a] * field[stencil->points[a]];
    }
}

static void
check_elements (BwFlow *flow)
{
  if (flow->field->patches == BW_PATCHES_TOO_MANY)
    flow->end.spatial_tail = 1;
  for (gsize i = 0; i < flow->n_states; i++)
    {
      const double *field = flow->y + i * flow->n_points;
      double largest = fmax (NEGLIGIBLE_WAVE * flow->peaks[i], BW_VANISHED);

      for (guint j = 0; j < flow->n_points; j++)
        largest = MAX (largest, fabs (field[j]));
      flow->end.spatial_tail =
          fmax (flow->end.spatial_tail, bw_elements_tail (&flow->field->elements, field) / largest);
    }
}

static gboolean
can_take_elements (const BwModel *model, const BwRunOptions *options)
{
  return model->space->has_domain && !model->space->is_rectangle && !options->uniform
         && !options->with_sensitivities && (model->form & BW_FORM_NOISE) == 0;
}

/* At the present step, or at the mean of those so far if that is longer. */
static double
count_steps_ahead (const BwFlow *flow)
{
  return (flow->options.duration - flow->t) / fmax (flow->h, flow->t / (double) flow->steps);
}

/* Whether the exponential method is held back by a fast reaction, which the implicit one would step over. */
static gboolean
is_stiff (BwFlow *flow)
{
  const gsize n = flow->n_states, width = bw_system_n_arguments (flow->system);
  double fastest = 0;

  if (!can_take_elements (flow->model, &flow->options) || count_steps_ahead (flow) < STIFF_STEPS)
    return FALSE;

  g_autofree double *jacobian = g_new (double, n *width);

  bw_past_recall (flow, flow->t, BW_JUMP_BEFORE, flow->y);
  for (guint point = 0; point < flow->n_points; point += BW_DEGREE)
    {
      bw_past_pick (flow, 0, point, flow->picked);
      bw_system_set_place (flow->system, flow->t, bw_flow_position (flow, point));
      bw_system_jacobian (flow->system, flow->picked, NULL, jacobian);
      for (gsize i = 0; i < n; i++)
        fastest = fmax (fastest, -jacobian[i * width + i]);
    }
  return fastest * flow->h > STIFF_SHARE;
}

/* The largest wave in the finest quarter of the modes, against the largest of all. */
static void
check_resolution (BwFlow *flow, double *modes)
{
  const guint count = bw_grid_n_coefficients (flow->grid);

  if (flow->field != NULL)
    check_elements (flow);
  for (guint i = 0; i < flow->n_states && flow->field == NULL; i++)
    {
      double largest = NEGLIGIBLE_WAVE * flow->peaks[i], finest = 0;

      bw_grid_to_modes (flow->grid, flow->y + (gsize) i * flow->n_points, modes);
      for (guint k = 0; k < count; k++)
        {
          largest = MAX (largest, fabs (modes[k]));
          if (4 * k >= 3 * count)
            finest = MAX (finest, fabs (modes[k]));
        }
      if (finest > flow->end.spatial_tail * largest && largest > BW_VANISHED)
        flow->end.spatial_tail = finest / largest;
    }
}

void
bw_flow_check_faint (BwFlow *flow)
{
  const guint n = flow->n_states, points = flow->n_points;
  g_autofree double *arguments = g_new (double, bw_system_n_arguments (flow->system));
  g_autofree double *rate = g_new (double, n);

  for (guint i = 0; i < n; i++)
    {
      const double *field = flow->y + (gsize) i * points;
      double largest = 0;
      guint faintest = 1;

      for (guint j = 1; j + 2 < points; j++)
        {
          largest = MAX (largest, fabs (field[j]));
          if (fabs (field[j]) + fabs (field[j + 1]) < fabs (field[faintest]) + fabs (field[faintest + 1]))
            faintest = j;
        }
      if (!(fabs (field[faintest]) + fabs (field[faintest + 1]) < flow->cutoffs[i])
          || flow->cutoffs[i] > COARSE_CUTOFF * largest)
        continue;
      for (guint k = 0; k < n; k++)
        rate[k] = k == i ? THIN_POPULATION * largest : flow->y[(gsize) k * points + faintest];
      bw_system_repeat_state (flow->system, rate, arguments);
      bw_flow_place (flow, flow->t, faintest);
      bw_system_rate (flow->system, arguments, rate);
      flow->end.faint |= rate[i] / arguments[i] * (flow->options.duration - flow->t)
                         > log (VISIBLE_POPULATION * largest / flow->cutoffs[i]);
    }
}

/* Notes a population that has fallen out of the range of doubles, and could now grow again. */
static void
check_underflow (BwFlow *flow)
{
  for (guint i = 0; i < flow->n_states; i++)
    if (flow->proportional[i] && fabs (flow->y[i]) < BW_VANISHED)
      flow->end.underflow |= bw_run_would_regrow (flow->system, flow->t, flow->y, i);
}

/* A run gives up early when its pace shows that it cannot finish, as when it chatters along a switch. */
static gboolean
over_budget (BwFlowRun *run)
{
  const BwFlow *flow = run->flow;
  const guint64 most = flow->options.most_steps, taken = flow->steps - run->paced_steps;
  const double covered = flow->t - run->paced_time;

  if (taken < 256 * MAX (most / 65536, 16) || flow->steps >= most)
    return flow->steps >= most;
  run->paced_time = flow->t;
  run->paced_steps = flow->steps;
  return (flow->options.duration - flow->t) * (double) taken
         > (flow->steps > most / 25 ? 2 : 20) * covered * (double) most;
}

BwFlowRun
bw_flow_run_start (BwSystem *system, const BwRunOptions *options, BwObserver *observer, double from,
                   BwExponent *exponents, guint n_exponents)
{
  BwFlowRun run = { .flow = bw_flow_new (system, options, n_exponents),
                    .observer = observer,
                    .exponents = exponents,
                    .n_exponents = n_exponents };

  if (run.flow->end.status == BW_STATUS_OK)
    {
      run.tangents = n_exponents > 0 ? bw_tangents_new (run.flow, from, exponents) : NULL;
      observer->begin (observer, run.flow);
    }
  return run;
}

gboolean
bw_flow_run_is_over (const BwFlowRun *run)
{
  return !(run->flow->t < run->flow->options.duration) || run->flow->end.status != BW_STATUS_OK
         || run->observer->has_enough;
}

gboolean
bw_flow_run_step (BwFlowRun *run)
{
  BwFlow *flow = run->flow;
  const BwSegment *segment = bw_flow_step (flow);

  if (segment == NULL)
    return FALSE;
  run->observer->step (run->observer, flow, segment);
  if (run->tangents != NULL)
    bw_tangents_follow (run->tangents);
  if (flow->grid == NULL && !flow->model->has_events && !flow->end.underflow
      && flow->steps % bw_flow_underflow_interval (flow) == 0)
    check_underflow (flow);
  if (!bw_flow_run_is_over (run) && over_budget (run))
    flow->end.status = BW_STATUS_STEP_LIMIT;
  return TRUE;
}

guint64
bw_flow_count_work (const BwFlow *flow)
{
  return flow->steps * (1 + flow->size / SMALL_MODEL) * (flow->field != NULL ? IMPLICIT_COST : 1);
}

BwRunEnd
bw_flow_run_finish (BwFlowRun *run)
{
  BwFlow *flow = run->flow;

  bw_exponents_finish (run->exponents, run->n_exponents, flow->end.status == BW_STATUS_OK);
  flow->end.steps = flow->steps;
  flow->end.attempts = flow->attempts;
  flow->end.work = bw_flow_count_work (flow);
  return flow->end;
}

void
bw_flow_run_clear (BwFlowRun *run)
{
  g_clear_pointer (&run->tangents, bw_tangents_free);
  g_clear_pointer (&run->flow, bw_flow_free);
}

static gboolean
is_coarse (const BwRunEnd *end)
{
  return end->spatial_tail > (end->faint ? WANTED_TAIL_AT_A_FRONT : WANTED_TAIL);
}

/* Of the implicit method, on a reaction that seems stiff. */
typedef struct
{
  double steps; /* that the modes would need; 0 before the trial */
  guint grid;   /* which they had reached */
} Trial;

/* Whether the run should start again by the other method. */
static gboolean
should_change (BwFlow *flow, Trial *trial)
{
  if (flow->field != NULL)
    return trial->steps > 0
           && (double) flow->steps * IMPLICIT_COST * flow->options.grid
                  > trial->steps * trial->grid * (HEAD_START + flow->t / flow->options.duration);
  if (trial->steps > 0 || !is_stiff (flow))
    return FALSE;
  *trial = (Trial){ .steps = (double) flow->steps + count_steps_ahead (flow), .grid = flow->options.grid };
  return TRUE;
}

static void
advance (BwFlowRun *run, gboolean may_refine, Trial *trial, const BwJob *job)
{
  BwFlow *flow = run->flow;
  g_autofree double *modes = flow->grid != NULL ? g_new (double, bw_grid_n_coefficients (flow->grid)) : NULL;
  const guint64 between_looks = flow->size > 1000 ? 1 : flow->size > 30 ? 8 : 256;
  const double duration = flow->options.duration;

  bw_flow_check_sources (flow);
  while (!bw_flow_run_is_over (run) && bw_flow_run_step (run))
    {
      if (flow->field != NULL && flow->steps % STEPS_BETWEEN_CHECKS == 0)
        bw_flow_check_field (flow);
      if (flow->grid != NULL && flow->steps % STEPS_BETWEEN_CHECKS == 0 && should_change (flow, trial))
        {
          flow->options.on_elements = !flow->options.on_elements;
          return;
        }
      if (flow->grid != NULL && flow->field == NULL && !flow->end.faint && flow->steps % 8 == 0)
        bw_flow_check_faint (flow);
      if (flow->grid != NULL && flow->t > SMOOTHING * duration && (flow->steps % 8 == 0 || flow->t >= duration))
        {
          check_resolution (flow, modes);
          if (may_refine && is_coarse (&flow->end))
            return;
        }
      if ((flow->steps & (between_looks - 1)) != 0 || flow->t >= duration)
        continue;
      bw_job_report (job, flow->t / duration);
      if (bw_job_is_cancelled (job))
        flow->end.status = BW_STATUS_CANCELLED;
    }
}

BwRunEnd
bw_run_flow (BwSystem *system, const BwRunOptions *options, BwObserver *observer, double from,
             BwExponent *exponents, guint n_exponents, const BwJob *job)
{
  const BwModel *model = bw_system_get_model (system);
  BwRunOptions resolved = *options;
  Trial trial = { 0 };

  /* Modes would place a jump in x only to within their spacing. */
  if (model->uses_position && can_take_elements (model, options))
    resolved.on_elements |=
        bw_pointwise_has_patches (bw_kernel_get_model (bw_kernel_get_pointwise (bw_system_get_kernel (system))));
  resolved.grid = options->grid > 0 ? options->grid : FIRST_GRID;
  while (TRUE)
    {
      g_auto (BwFlowRun) run = bw_flow_run_start (system, &resolved, observer, from, exponents, n_exponents);
      BwFlow *flow = run.flow;
      const gboolean may_refine = flow->grid != NULL && options->grid == 0
                                  && resolved.grid < (options->finest_grid > 0 ? options->finest_grid : LAST_GRID);

      if (flow->end.status == BW_STATUS_OK)
        advance (&run, may_refine, &trial, job);
      if (flow->field != NULL && flow->t > 0
          && (flow->end.status == BW_STATUS_DIVERGED || flow->end.status == BW_STATUS_STEP_TOO_SMALL))
        bw_flow_check_field (flow);
      if (flow->options.on_elements != resolved.on_elements)
        {
          resolved.on_elements = flow->options.on_elements;
          resolved.grid = trial.grid;
          continue;
        }
      /* Ripples from too coarse a grid can themselves blow up. */
      if (may_refine && flow->end.status == BW_STATUS_DIVERGED && flow->t > 0
          && flow->t <= SMOOTHING * resolved.duration)
        {
          g_autofree double *modes = g_new (double, bw_grid_n_coefficients (flow->grid));

          check_resolution (flow, modes);
        }
      if (may_refine && is_coarse (&flow->end) && flow->end.status != BW_STATUS_CANCELLED
          && flow->end.cause == BW_RUN_CAUSE_NONE)
        {
          resolved.grid *= 2;
          continue;
        }
      return bw_flow_run_finish (&run);
    }
}
