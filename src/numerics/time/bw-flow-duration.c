/* How long to run a flow: first a guess from its rates, then the evidence of rough trial runs. */
#include "kernel/bw-calendar.h"
#include "numerics/time/bw-rectangle-run.h"
#include "numerics/time/bw-run-methods.h"

#include <math.h>

#define GUESSED_TIME_CONSTANTS 30
#define GUESSED_DELAYS 40
#define GUESSED_SEASONS 10
#define LEAST_SEASONS 3
#define PAST_LAST_EVENT 1.5 /* times the time at which it first comes */
#define MOST_GUESSED_STATES 100
#define BLIND_GUESS 100 /* where no rate tells the scale of time */

#define TRIAL_TOLERANCE 1e-6
#define TRIAL_WORK 400000 /* steps of a small model, in each trial */
#define TRIAL_GRID 64
#define MOST_TRIALS 6
#define LENGTHENING 4

/* On a rectangle there is one trial, which is looked at whenever it has grown this much longer. Its work is in
 * values times steps: about half a second, and for a draft a tenth of one. */
#define RECTANGLE_TOLERANCE 1e-3
#define RECTANGLE_WORK 1.5e7
#define HASTY_WORK 4e6
#define LOOKS_APART 1.25

/* The share of a signal's range that a plot shows. */
#define VISIBLE 0.01

/* A signal whose range is below this share of its size is flat, but for the trial's error. */
#define FLAT (100 * TRIAL_TOLERANCE)

/* Swings, two to a period: to show after they have begun to repeat, and in all. */
#define SETTLED_SWINGS 12
#define MOST_SWINGS 60

/* A rest is no end where a disturbance grows by e to this power while it lasts. */
#define UNSTABLE_GROWTH 1

/* The guess stands, so that a slider does not move the time axis, if it is within these factors of the need. */
#define SHORTEST_GUESS 0.6
#define LONGEST_GUESS 4

/* The next of 1, 1.5, 2, 3, 5, 10, … or with @coarse of 1, 2, 5, 10, … */
static double
round_up (double value, gboolean coarse)
{
  static const double fine[] = { 1, 1.5, 2, 3, 5 };
  const double decade = pow (10, floor (log10 (value)));

  for (gsize k = 0; k < G_N_ELEMENTS (fine); k += coarse ? 2 : 1)
    if (value <= fine[k] * decade)
      return fine[k] * decade;
  return 10 * decade;
}

/* The pace that a loop of this @gain gives a state. Where the other state's @damping is faster, that one only
 * follows, and the loop is slower by as much. */
static double
loop_pace (double gain, double damping)
{
  return gain != 0 ? fabs (gain) / fmax (sqrt (fabs (gain)), fabs (damping)) : 0;
}

double
bw_flow_guess_duration (BwSystem *system)
{
  const BwModel *model = bw_system_get_model (system);
  const gsize n = model->n_states, width = bw_system_n_arguments (system);
  double slowest = INFINITY, duration;

  if (n > MOST_GUESSED_STATES)
    return BLIND_GUESS;

  g_autofree double *arguments = g_new (double, width);
  g_autofree double *rate = g_new (double, n);
  g_autofree double *jacobian = g_new (double, n *width);
  g_autofree double *paces = g_new0 (double, n);
  double fastest = 0;

  bw_system_set_place (system, 0, 0.37 * bw_system_length (system));
  bw_system_set_y (system, 0.59 * bw_system_breadth (system));
  bw_system_initial (system, rate);
  bw_system_repeat_state (system, rate, arguments);
  bw_system_jacobian (system, arguments, rate, jacobian);
  bw_system_set_place (system, 0, 0);
  bw_system_set_y (system, 0);

  /* A state's pace, in any units: its own damping, its relative rate, or its fastest loop through another. One that
   * is lost in the rounding of the fastest is none. */
  for (gsize i = 0; i < n; i++)
    {
      paces[i] = arguments[i] != 0 ? fabs (rate[i] / arguments[i]) : 0;
      for (gsize j = 0; j < n; j++)
        paces[i] =
            fmax (paces[i], loop_pace (jacobian[i * width + j] * jacobian[j * width + i], jacobian[j * width + j]));
      fastest = isfinite (paces[i]) ? fmax (fastest, paces[i]) : fastest;
    }
  for (gsize i = 0; i < n; i++)
    if (paces[i] > BW_TIME_RESOLUTION * fastest)
      slowest = fmin (slowest, paces[i]);
  duration = fmax (GUESSED_TIME_CONSTANTS / slowest, GUESSED_DELAYS * bw_system_longest_delay (system));

  if (model->has_events || bw_model_is_seasonal (model))
    duration =
        fmax (isnormal (duration) ? duration : 0, fmax (GUESSED_SEASONS * bw_calendar_season (system),
                                                        PAST_LAST_EVENT * bw_calendar_last_opening (system)));
  return isnormal (duration) ? round_up (duration, TRUE) : BLIND_GUESS;
}

/* The first few states at the two probes of the domain, in the middle and at the end of every step. */
typedef struct
{
  BwObserver parent;
  BwGridStencil stencils[2];
  guint n_places, n_signals;
  GArray *times, *values; /* [reading], [reading][signal] */
} Trial;

static void
take_reading (Trial *trial, const BwFlow *flow, const BwSegment *segment, double theta)
{
  g_array_append_vals (trial->times, &(double){ segment->t + theta * segment->h }, 1);
  for (guint signal = 0; signal < trial->n_signals; signal++)
    {
      double terms[BW_TERMS];

      bw_run_probe (flow, segment, signal / trial->n_places, &trial->stencils[signal % trial->n_places], terms);
      g_array_append_vals (trial->values, &(double){ bw_quartic (terms, 1, theta) }, 1);
    }
}

static void
begin (BwObserver *observer, BwFlow *flow)
{
  Trial *trial = (Trial *) observer;

  trial->n_places = flow->grid != NULL ? 2 : 1;
  trial->n_signals = trial->n_places * MIN (flow->model->n_listed, BW_TRACKED_STATES);
  for (guint k = 0; k < trial->n_places; k++)
    trial->stencils[k] = bw_grid_stencil (flow->grid, flow->model->space->probes[k]);
  g_array_set_size (trial->times, 0);
  g_array_set_size (trial->values, 0);
}

static void
step (BwObserver *observer, BwFlow *flow, const BwSegment *segment)
{
  Trial *trial = (Trial *) observer;

  for (guint half = trial->times->len == 0 || flow->model->has_events ? 0 : 1; half <= 2; half++)
    take_reading (trial, flow, segment, half / 2.0);
  observer->has_enough = bw_flow_count_work (flow) > TRIAL_WORK;
}

static double
time_of (const Trial *trial, guint reading)
{
  return g_array_index (trial->times, double, reading);
}

static double
value_of (const Trial *trial, guint reading, guint signal)
{
  return g_array_index (trial->values, double, (gsize) reading * trial->n_signals + signal);
}

/* The readings at which a signal turns, and then moves back by @swing. */
static GArray *
find_swings (const Trial *trial, guint signal, double swing)
{
  GArray *turns = g_array_new (FALSE, FALSE, sizeof (guint));
  guint turn = 0;
  int direction = 0;

  for (guint k = 1; k < trial->times->len && turns->len < MOST_SWINGS; k++)
    {
      const double change = value_of (trial, k, signal) - value_of (trial, turn, signal);

      if (change * direction > 0)
        turn = k;
      else if (fabs (change) > swing)
        {
          if (direction != 0)
            g_array_append_val (turns, turn);
          direction = change > 0 ? 1 : -1;
          turn = k;
        }
    }
  return turns;
}

/* The time by which a signal has swung often enough, or 0 if it has not. */
static double
time_to_swing (const Trial *trial, guint signal, double range)
{
  g_autoptr (GArray) turns = find_swings (trial, signal, VISIBLE * range);
  const guint *at = (const guint *) (gconstpointer) turns->data;
  guint repeated = 0;

  for (guint k = 2; k < turns->len; k++)
    {
      const double value = value_of (trial, at[k], signal);

      repeated = fabs (value - value_of (trial, at[k - 2], signal))
                         < 2 * VISIBLE * fabs (value - value_of (trial, at[k - 1], signal))
                     ? repeated + 1
                     : 0;
      if (repeated + 2 == SETTLED_SWINGS || k + 1 == MOST_SWINGS)
        return time_of (trial, at[k]);
    }
  return 0;
}

typedef struct
{
  double need;      /* the longest that any signal asks for */
  gboolean swings;  /* some signal does */
  gboolean is_open; /* some signal has neither swung enough nor come to rest */
} Evidence;

static void
weigh_signal (const Trial *trial, guint signal, Evidence *evidence)
{
  const guint last = trial->times->len - 1;
  BwExtent extent = BW_EXTENT_EMPTY;
  guint moving = last;

  for (guint k = 0; k <= last; k++)
    extent =
        bw_extent_join (extent, (BwExtent){ .lo = value_of (trial, k, signal), .hi = value_of (trial, k, signal) });

  const double range = extent.hi - extent.lo;

  if (!(range > FLAT * fmax (fabs (extent.lo), fabs (extent.hi))))
    return;
  while (moving > 0 && fabs (value_of (trial, moving, signal) - value_of (trial, last, signal)) < VISIBLE * range)
    moving--;

  const double swung = time_to_swing (trial, signal, range), quiet = time_of (trial, MIN (moving + 1, last));

  if (swung > 0 || quiet < 0.5 * time_of (trial, last))
    evidence->need = fmax (evidence->need, swung > 0 ? swung : 1.25 * quiet);
  else
    evidence->is_open = TRUE;
  evidence->swings = evidence->swings || swung > 0;
}

/* Whether a disturbance grows in the second half of the run, as when a pattern or an outbreak has yet to show. */
static gboolean
rests_unstably (BwSystem *system, const BwRunOptions *options, Trial *trial, const BwJob *job)
{
  BwExponent exponent;

  trial->parent.has_enough = FALSE;
  return bw_run_flow (system, options, &trial->parent, options->duration / 2, &exponent, 1, job).status
             == BW_STATUS_OK
         && exponent.value * options->duration / 2 > UNSTABLE_GROWTH;
}

/* Spots go on drifting long after they have formed. So the signals on a rectangle are each state's mean and
 * standard deviation. */
typedef struct
{
  Trial parent;
  double next_look, most_work;
  double need; /* or 0 */
} RectangleTrial;

static void
read_rectangle (Trial *trial, const BwFlow *flow)
{
  g_array_append_val (trial->times, flow->t);
  for (gsize i = 0; i < trial->n_signals / 2; i++)
    {
      const double *field = flow->y + i * flow->n_points;
      double sum = 0, squares = 0;

      for (guint j = 0; j < flow->n_points; j++)
        {
          sum += field[j] - field[0];
          squares += (field[j] - field[0]) * (field[j] - field[0]);
        }

      const double mean = field[0] + sum / flow->n_points,
                   spread = sqrt (fmax (squares - sum * sum / flow->n_points, 0) / flow->n_points);

      g_array_append_vals (trial->values, (double[]){ mean, spread > FLAT * FLAT * fabs (mean) ? spread : 0 }, 2);
    }
}

static void
begin_on_rectangle (BwObserver *observer, BwFlow *flow)
{
  RectangleTrial *self = (RectangleTrial *) observer;

  self->parent.n_signals = 2 * MIN (flow->model->n_listed, BW_TRACKED_STATES);
  self->next_look = flow->options.duration / pow (LENGTHENING, MOST_TRIALS - 1);
  self->need = 0;
  observer->has_enough = FALSE;
  g_array_set_size (self->parent.times, 0);
  g_array_set_size (self->parent.values, 0);
  read_rectangle (&self->parent, flow);
}

/* Whether the field is all but flat, and yet has ripples that can grow. */
static gboolean
awaits_pattern (const Trial *trial, BwFlow *flow)
{
  const guint last = trial->times->len - 1;
  const double longer = fmax (bw_system_length (flow->system), bw_system_breadth (flow->system));
  gboolean has_ripples = FALSE;

  for (guint signal = 0; signal < trial->n_signals; signal += 2)
    {
      if (value_of (trial, last, signal + 1) > VISIBLE * fabs (value_of (trial, last, signal)))
        return FALSE;
      has_ripples = has_ripples || value_of (trial, last, signal + 1) > 0;
    }
  return has_ripples && bw_rectangle_find_growth (flow, pow (flow->model->space->wavenumber (1, longer), 2)) > 0;
}

static void
step_on_rectangle (BwObserver *observer, BwFlow *flow, const BwSegment *segment)
{
  RectangleTrial *self = (RectangleTrial *) observer;
  const gboolean is_spent = (double) (flow->attempts * flow->size) > self->most_work;
  Evidence evidence = { 0 };

  read_rectangle (&self->parent, flow);
  if (flow->t < self->next_look && !is_spent)
    return;
  for (guint signal = 0; signal < self->parent.n_signals; signal++)
    weigh_signal (&self->parent, signal, &evidence);
  evidence.is_open = !evidence.swings && (evidence.is_open || awaits_pattern (&self->parent, flow));

  /* One that is still unfolding is shown for as long as was tried, or for the guess if that is longer. */
  self->need = !evidence.is_open ? evidence.need : flow->t >= self->next_look || self->need > 0 ? flow->t : 0;
  self->next_look = LOOKS_APART * flow->t;
  observer->has_enough = is_spent || !evidence.is_open;
}

static double
find_need_on_rectangle (BwSystem *system, const BwRunOptions *options, double guess, const BwJob *job)
{
  g_autoptr (GArray) times = g_array_new (FALSE, FALSE, sizeof (double));
  g_autoptr (GArray) values = g_array_new (FALSE, FALSE, sizeof (double));
  const BwJob quiet = bw_job_stage (job, 0, DBL_EPSILON);
  RectangleTrial trial = { .parent = { .parent = { .begin = begin_on_rectangle, .step = step_on_rectangle },
                                       .times = times,
                                       .values = values },
                           .most_work = options->is_hasty ? HASTY_WORK : RECTANGLE_WORK };
  const BwRunOptions rough = { .duration = guess * pow (LENGTHENING, MOST_TRIALS - 1),
                               .tolerance = RECTANGLE_TOLERANCE,
                               .most_steps = G_MAXUINT32,
                               .finest_grid = options->is_hasty ? 2 * TRIAL_GRID : 4 * TRIAL_GRID };

  bw_run_rectangle (system, &rough, &trial.parent.parent, &quiet);
  return trial.need;
}

static double
find_need (BwSystem *system, const BwRunOptions *options, double guess, const BwJob *job)
{
  g_autoptr (GArray) times = g_array_new (FALSE, FALSE, sizeof (double));
  g_autoptr (GArray) values = g_array_new (FALSE, FALSE, sizeof (double));
  const BwJob quiet = { .cancellable = job != NULL ? job->cancellable : NULL };
  Trial trial = { .parent = { .begin = begin, .step = step }, .times = times, .values = values };
  BwRunOptions rough = { .tolerance = TRIAL_TOLERANCE,
                         .grid = options->grid,
                         .start = options->start,
                         .uniform = options->uniform,
                         .most_steps = G_MAXUINT32,
                         .finest_grid = 2 * TRIAL_GRID };
  gboolean was_at_rest = FALSE;
  double need = 0;

  for (guint k = 0; k < MOST_TRIALS; k++)
    {
      Evidence evidence = { 0 };

      rough.duration = guess * pow (LENGTHENING, k);

      trial.parent.has_enough = FALSE;
      if (bw_run_flow (system, &rough, &trial.parent, 0, NULL, 0, &quiet).status != BW_STATUS_OK || times->len == 0)
        break;
      for (guint signal = 0; signal < trial.n_signals; signal++)
        weigh_signal (&trial, signal, &evidence);

      /* A count that only adds up never rests, and does not hold up the rest for ever. */
      if (evidence.need > 0 && (need == 0 || !evidence.is_open))
        need = evidence.need;
      /* The rest was no end, and what follows it is still unfolding. */
      if (was_at_rest && evidence.is_open)
        need = time_of (&trial, times->len - 1);
      /* A trial that ran out of work has not shown that the guess is too long. */
      if (trial.parent.has_enough && !evidence.swings && time_of (&trial, times->len - 1) < guess)
        need = guess;
      was_at_rest = !evidence.is_open;
      if (trial.parent.has_enough || (evidence.swings && k > 0)
          || (!evidence.is_open && (evidence.swings || !rests_unstably (system, &rough, &trial, &quiet))))
        break;
    }
  return need;
}

double
bw_flow_choose_duration (BwSystem *system, const BwRunOptions *options, double guess, const BwJob *job)
{
  double need = (bw_system_get_model (system)->space->is_rectangle && !options->uniform
                     ? find_need_on_rectangle
                     : find_need) (system, options, guess, job);

  if (need > 0)
    need = fmax (need, fmax (LEAST_SEASONS * bw_calendar_season (system),
                             PAST_LAST_EVENT * bw_calendar_last_opening (system)));
  return need == 0 || (guess >= SHORTEST_GUESS * need && guess <= LONGEST_GUESS * need) ? guess
                                                                                        : round_up (need, FALSE);
}
