#include "numerics/time/bw-survey.h"

#include "numerics/time/bw-run.h"

#include <math.h>
#include <string.h>

typedef struct
{
  BwObserver parent;
  const BwSurvey *survey;
  double from, middle;
  BwGridStencil stencil;
  BwPiece *pieces;
  gsize capacity;
  BwTail tail;
} Recorder;

typedef struct
{
  BwSystem *system;
  BwRunOptions options;
  const BwSurvey *survey;
  guint batch;
} Plan;

static void
begin (BwObserver *observer, const BwFlow *flow)
{
  Recorder *recorder = (Recorder *) observer;

  recorder->stencil = bw_grid_stencil (flow->grid, flow->model->space->probes[0]);
  recorder->tail.count = 0;
  recorder->tail.n_tracked = recorder->survey->track ? MIN (flow->n_states, BW_TRACKED_STATES) : 0;
  for (guint i = 0; i < BW_TRACKED_STATES; i++)
    recorder->tail.extents[0][i] = recorder->tail.extents[1][i] = (BwExtent){ INFINITY, -INFINITY };
}

static void
track (Recorder *recorder, const BwFlow *flow, const BwSegment *segment)
{
  for (guint i = 0; i < recorder->tail.n_tracked; i++)
    {
      double terms[BW_TERMS];

      bw_run_probe (flow, segment, i, &recorder->stencil, terms);
      for (guint quarter = 1; quarter <= 4; quarter++)
        {
          BwExtent *extent = &recorder->tail.extents[segment->t + segment->h * quarter / 4 > recorder->middle][i];
          const double value = bw_quartic (terms, 1, quarter / 4.0);

          *extent = (BwExtent){ MIN (extent->lo, value), MAX (extent->hi, value) };
        }
    }
}

static void
step (BwObserver *observer, const BwFlow *flow, const BwSegment *segment)
{
  Recorder *recorder = (Recorder *) observer;
  BwTail *tail = &recorder->tail;
  BwPiece *piece;

  if (flow->t <= recorder->from)
    return;
  tail->peak = flow->peaks[recorder->survey->state];
  track (recorder, flow, segment);
  if (recorder->survey->keep == 0)
    return;
  if (tail->count == recorder->capacity && tail->count >= recorder->survey->keep)
    {
      tail->count /= 2;
      memmove (recorder->pieces, recorder->pieces + tail->count, tail->count * sizeof (BwPiece));
    }
  else if (tail->count == recorder->capacity)
    {
      recorder->capacity = MAX (2 * recorder->capacity, 1024);
      recorder->pieces = g_renew (BwPiece, recorder->pieces, recorder->capacity);
    }
  piece = &recorder->pieces[tail->count++];
  piece->t = segment->t;
  piece->h = segment->h;
  bw_run_probe (flow, segment, recorder->survey->state, &recorder->stencil, piece->terms);
}

static void
set_parameters (BwSystem *system, const double *parameters)
{
  for (guint i = 0; i < bw_system_get_model (system)->n_parameters; i++)
    bw_system_set_parameter (system, i, parameters[i]);
}

void
bw_survey_place (const BwSurvey *survey, const BwRunOptions *options, guint index, BwSystem *system, double *start)
{
  const BwModel *model = bw_system_get_model (system);
  g_autofree double *parameters =
      g_memdup2 (bw_system_get_parameters (system), model->n_parameters * sizeof (double));

  bw_system_set_place (system, 0, 0);
  if (survey->place != NULL && !survey->sets_start)
    {
      survey->place (index, parameters, NULL, survey->user_data);
      set_parameters (system, parameters);
    }
  if (options->start != NULL)
    memcpy (start, options->start, model->n_states * sizeof (double));
  else
    bw_system_initial (system, start);
  if (survey->sets_start)
    {
      survey->place (index, parameters, start, survey->user_data);
      set_parameters (system, parameters);
    }
}

void
bw_survey_flow (BwSystem *system, const BwRunOptions *options, const BwSurvey *survey, guint index,
                const BwJob *job)
{
  g_autofree double *start = g_new (double, bw_system_get_model (system)->n_states);
  g_autofree BwExponent *exponents = g_new0 (BwExponent, survey->n_exponents);
  const double from = survey->transient * options->duration;
  Recorder recorder = { { begin, step }, survey, from, 0.5 * (from + options->duration) };
  BwRunOptions own = *options;

  bw_survey_place (survey, options, index, system, start);
  if (survey->sets_start)
    own.start = start;
  recorder.tail.end = bw_run_flow (system, &own, &recorder.parent, from, exponents, survey->n_exponents, job);
  recorder.tail.tolerance = options->tolerance;
  recorder.tail.pieces = recorder.pieces;
  recorder.tail.n_exponents = survey->n_exponents;
  recorder.tail.exponents = exponents;
  survey->done (index, &recorder.tail, survey->user_data);
  g_free (recorder.pieces);
}

static void
run_item (guint item, const BwJob *job, gpointer data)
{
  const Plan *plan = data;
  g_autoptr (BwSystem) system = bw_system_copy (plan->system);
  const guint first = item * plan->batch;

  if (!bw_dynamics_is_continuous (bw_system_get_model (system)->dynamics))
    bw_survey_map (system, &plan->options, plan->survey, first, MIN (plan->batch, plan->survey->count - first),
                   job);
  else
    bw_survey_flow (system, &plan->options, plan->survey, first, job);
}

void
bw_survey_run (BwSystem *system, const BwRunOptions *options, const BwSurvey *survey, const BwJob *job)
{
  Plan plan = { system, bw_run_resolve (system, options), survey,
                !bw_dynamics_is_continuous (bw_system_get_model (system)->dynamics) ? BW_LANES : 1 };

  /* One hard run among many must not hold up the rest. */
  if (options->most_steps == 0 && survey->count > 1)
    plan.options.most_steps /= 25;
  if (options->finest_grid == 0 && survey->count > 1)
    plan.options.finest_grid = 256;
  if (survey->count == 1)
    run_item (0, job, &plan);
  else
    bw_job_for_each (job, (survey->count + plan.batch - 1) / plan.batch, run_item, &plan);
}
