/* Every run is a whole BwFlow, which lends its plain steps to a lane. It takes the others itself: the first, those
 * onto a stop or into the next block of the record, the stiff and the failing ones. So what a run means, and why it
 * ends, is the same as for one that is made alone. A lane whose run has ended takes the next that no thread has. */
#include "numerics/time/bw-flow-lanes.h"

#include "numerics/time/bw-dormand-prince.h"
#include "numerics/time/bw-flow-record.h"
#include "numerics/time/bw-stepper-lanes.h"

#include <stdatomic.h>

/* Beyond this the stages of all lanes no longer fit in the processor's cache. */
#define MOST_COMPONENTS 256

/* The flow takes one step in so many itself, and so measures its pace and its rounding errors. */
#define STEPS_BETWEEN_VISITS (4 * BW_STEPS_BETWEEN_ROUNDINGS)

/* The steps in a lane that cost as much as a change to the implicit method and a few dozen steps of it. */
#define STEPS_WORTH_SAVING 4000

/* Steps of one component, between two looks at the job. */
#define WORK_BETWEEN_LOOKS 2048

/* For the records and histories in the lanes of all threads. */
#define RECORD_BYTES (192 << 20)

/* Runs are taken in this stride, a prime above any count. Neighbours cost alike, and one thread must not be left
 * with all that are hard. */
#define STRIDE 2654435761u

/* Progress is counted in these parts of a run. */
#define PARTS 256

typedef struct
{
  const BwSystem *system;
  const BwRunOptions *options;
  const BwBatch *batch;
  const BwJob *job;
  guint n_threads;
  atomic_uint next;
  _Atomic gint64 parts_done;
} Sweep;

typedef struct
{
  BwFlowRecord *record;
  BwFlowRun run;
  const BwStepper *plain; /* the flow's explicit stepper */
  int block;              /* of the record, that the lane is in; −1 in the transient */
} Lane;

/* What one thread has. */
typedef struct
{
  Sweep *sweep;
  BwLaneStepper *stepper;
  Lane lanes[BW_FLOW_LANES];
  guint count;
  GArray *put_off; /* of guint: runs that were given up for want of memory, and are to be made again */
  guint n_finished;
  gint64 parts_done;
  gsize work;
  gboolean has_looked, is_cancelled;
} Crew;

gboolean
bw_flow_suits_lanes (const BwSystem *system, const BwRunOptions *options, const BwBatch *batch)
{
  const BwModel *model = bw_system_get_model (system);

  return (!model->space->has_domain || options->uniform) && !bw_model_has_varying_delay (model)
         && !model->has_windows && !(model->n_noises > 0 && options->noise.root > 0) && !options->with_sensitivities
         && bw_model_count_events (model, BW_EVENT_WHEN) == 0
         && bw_model_formulas (model, BW_FORMULAS_SURFACES)->len == 0
         && model->n_states * (1 + model->n_delays) * (1 + batch->n_exponents) <= MOST_COMPONENTS;
}

static void
report (Crew *self)
{
  Sweep *sweep = self->sweep;
  double runs = self->n_finished;

  for (guint k = 0; k < self->count; k++)
    runs += self->lanes[k].run.flow != NULL ? self->lanes[k].run.flow->t / sweep->options->duration : 0;

  const gint64 gain = MAX ((gint64) (PARTS * runs) - self->parts_done, 0);

  self->parts_done += gain;
  bw_job_report (sweep->job,
                 (double) (atomic_fetch_add (&sweep->parts_done, gain) + gain) / PARTS / sweep->batch->count);
}

/* After a step of @flow, or of all the lanes. */
static void
count_step (Crew *self, const BwFlow *flow)
{
  self->work += flow->size;
  if (self->work < WORK_BETWEEN_LOOKS)
    return;
  self->work = 0;
  self->has_looked = TRUE;
  report (self);
  self->is_cancelled = bw_job_is_cancelled (self->sweep->job);
}

static BwLaneOrders
write_orders (Lane *lane)
{
  const BwFlowRecord *record = lane->record;
  const BwFlow *flow = lane->run.flow;
  const gboolean is_faint = bw_lane_is_faint (flow);
  const guint interval = !is_faint || flow->end.underflow ? STEPS_BETWEEN_VISITS
                         : flow->model->has_events        ? 1
                                                          : bw_flow_underflow_interval (flow);

  /* A step that begins on the edge of a block is the flow's, and so is the first of the record. */
  while (lane->block + 1 < BW_BLOCKS && flow->t > record->from + (lane->block + 1) * record->block)
    lane->block++;
  return (BwLaneOrders){ .barrier = MIN (flow->next_stop, record->from + (lane->block + 1) * record->block),
                         .alarm = lane->run.tangents != NULL
                                      ? bw_tangents_next_due (lane->run.tangents, bw_lane_rescales (flow))
                                      : INFINITY,
                         .steps = interval - 1 - (guint) (flow->steps % interval),
                         .watches = !is_faint,
                         .records = lane->block >= 0 };
}

/* The flow takes at least @own_steps, and goes on until the lane can take over. FALSE if the run ends first. */
static gboolean
hand_over (Crew *self, guint k, guint own_steps)
{
  Lane *lane = &self->lanes[k];
  BwFlow *flow = lane->run.flow;

  for (guint taken = 0; !bw_flow_run_is_over (&lane->run) && !self->is_cancelled; taken++)
    {
      if (taken >= own_steps && flow->stepper == lane->plain && !flow->jumped)
        {
          const BwLaneOrders orders = write_orders (lane);

          if (bw_lane_orders_allow (&orders, flow))
            {
              bw_lane_stepper_load (self->stepper, k, &orders);
              return TRUE;
            }
        }
      bw_flow_run_step (&lane->run);
      count_step (self, flow);
    }
  return FALSE;
}

static void
finish (Crew *self, Lane *lane)
{
  if (!self->is_cancelled)
    bw_flow_record_deliver (lane->record, bw_flow_run_finish (&lane->run));
  bw_flow_run_clear (&lane->run);
  self->n_finished++;
}

static gboolean
take_run (Crew *self, guint *index)
{
  if (self->put_off->len == 0)
    {
      const guint64 turn = atomic_fetch_add (&self->sweep->next, 1);

      *index = (guint) (turn * STRIDE % self->sweep->batch->count);
      return turn < self->sweep->batch->count;
    }
  *index = g_array_index (self->put_off, guint, self->put_off->len - 1);
  g_array_set_size (self->put_off, self->put_off->len - 1);
  return TRUE;
}

/* Puts a new run in lane @k. FALSE where none is left. */
static gboolean
fill (Crew *self, guint k)
{
  const Sweep *sweep = self->sweep;
  Lane *lane = &self->lanes[k];
  guint index;

  while (!self->is_cancelled && take_run (self, &index))
    {
      if (lane->record == NULL)
        lane->record = bw_flow_record_new (sweep->system, sweep->options, sweep->batch);

      BwFlowRecord *record = lane->record;
      const BwRunOptions own = bw_flow_record_place (record, index);

      lane->run = bw_flow_run_start (record->system, &own, &record->parent, record->from, record->exponents,
                                     sweep->batch->n_exponents);
      lane->plain = lane->run.flow->stepper;
      lane->block = -1;
      if (!bw_flow_run_is_over (&lane->run))
        {
          if (self->stepper == NULL)
            self->stepper = bw_lane_stepper_new (lane->run.flow, sweep->batch);
          bw_lane_stepper_admit (self->stepper, k, lane->run.flow);
          if (hand_over (self, k, 0))
            return TRUE;
        }
      finish (self, lane);
    }
  return FALSE;
}

static void
clear_lane (Lane *lane)
{
  bw_flow_run_clear (&lane->run);
  g_clear_pointer (&lane->record, bw_flow_record_free);
}

/* The last lane in use takes the place of lane @k. */
static void
close_gap (Crew *self, guint k)
{
  clear_lane (&self->lanes[k]);
  if (k == --self->count)
    return;
  bw_lane_stepper_move (self->stepper, self->count, k);
  self->lanes[k] = self->lanes[self->count];
  self->lanes[self->count] = (Lane){ 0 };
}

static void
answer (Crew *self, guint k)
{
  Lane *lane = &self->lanes[k];
  BwFlow *flow = lane->run.flow;
  BwLongTerm *late_run = &lane->record->late_run;
  const gboolean is_stiff =
      bw_lane_stepper_unload (self->stepper, k) && flow->options.duration - flow->t > STEPS_WORTH_SAVING * flow->h;

  for (guint i = 0; lane->block >= 0 && i < late_run->n_tracked; i++)
    late_run->extents[i][lane->block] =
        bw_extent_join (late_run->extents[i][lane->block], bw_lane_stepper_get_extent (self->stepper, k, i));
  if (lane->run.tangents != NULL && flow->end.status == BW_STATUS_OK)
    {
      bw_tangents_add_doublings (lane->run.tangents, bw_lane_stepper_get_doublings (self->stepper, k));
      bw_tangents_follow (lane->run.tangents);
    }
  if (hand_over (self, k, is_stiff ? 2 * BW_STIFF_STEPS : 0))
    return;
  finish (self, lane);
  if (!fill (self, k))
    close_gap (self, k);
}

/* Long records and histories leave room for fewer lanes. A run gives the same numbers when it is made again. */
static void
limit_memory (Crew *self)
{
  gsize bytes = 0;

  for (guint k = 0; k < self->count; k++)
    {
      const BwHistory *history = &self->lanes[k].run.flow->history;

      bytes += self->lanes[k].record->capacity * sizeof (BwPiece) + history->capacity * history->bytes;
      if (k == 0 || bytes <= RECORD_BYTES / self->sweep->n_threads)
        continue;
      while (self->count > k)
        {
          g_array_append_val (self->put_off, self->lanes[self->count - 1].record->index);
          close_gap (self, self->count - 1);
        }
    }
}

static void
step (Crew *self)
{
  BwLaneSet pieces, calls = bw_lane_stepper_step (self->stepper, self->count, &pieces);

  for (; pieces != 0; pieces &= pieces - 1)
    {
      const guint k = (guint) __builtin_ctzll (pieces);
      BwPiece *piece = bw_flow_record_add_piece (self->lanes[k].record);

      bw_lane_stepper_get_piece (self->stepper, k, piece);
    }
  /* From the last, so that no lane which still calls is moved. */
  for (guint k = self->count; calls != 0 && k-- > 0;)
    if ((calls >> k & 1) != 0)
      answer (self, k);
}

static void
work (guint thread, const BwJob *job, gpointer data)
{
  Sweep *sweep = data;
  const guint share = (sweep->batch->count + sweep->n_threads - 1) / sweep->n_threads;
  g_autoptr (GArray) put_off = g_array_new (FALSE, FALSE, sizeof (guint));
  Crew crew = { .sweep = sweep, .put_off = put_off };

  while (crew.count < MIN (share, BW_FLOW_LANES) && fill (&crew, crew.count))
    crew.count++;
  while (crew.count > 0 && !crew.is_cancelled)
    {
      count_step (&crew, crew.lanes[0].run.flow);
      step (&crew);
      if (crew.has_looked)
        limit_memory (&crew);
      crew.has_looked = FALSE;
    }
  report (&crew);
  for (guint k = 0; k < BW_FLOW_LANES; k++)
    clear_lane (&crew.lanes[k]);
  bw_lane_stepper_free (crew.stepper);
}

void
bw_flow_run_lanes (const BwSystem *system, const BwRunOptions *options, const BwBatch *batch, const BwJob *job)
{
  Sweep sweep = { .system = system,
                  .options = options,
                  .batch = batch,
                  .job = job,
                  .n_threads = bw_job_count_threads (job, batch->count) };
  const BwJob quiet = { .cancellable = job != NULL ? job->cancellable : NULL, .threads = sweep.n_threads };

  bw_job_for_each (&quiet, sweep.n_threads, work, &sweep);
}
