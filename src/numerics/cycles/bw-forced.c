#include "numerics/cycles/bw-forced.h"

#include "kernel/bw-sizes.h"
#include "numerics/cycles/bw-mesh.h"
#include "numerics/time/bw-runs.h"

#include <math.h>
#include <string.h>

/* A run lasts so many times the guess, within these numbers of seasons, and is lengthened once. */
#define GUESSES 5
#define LEAST_SEASONS 64
#define MOST_SEASONS 4000
#define LENGTHENING 4

#define MOST_LAPS 8
#define REPEATS 1e-3 /* a run that comes back this near is close enough for Newton's method */
#define SAMPLES_A_SEASON 4096
#define FIRST_INTERVALS 24 /* in a season */

/* Shares of a state's size, for a start that is scarce and one that is abundant. */
#define SCARCE 1e-3
#define ABUNDANT 0.7
#define MOST_LEFT_OUT 8 /* states whose subsets are tried */
#define MOST_STARTS 16

/* The nodes' numbers at a time, before or after anything that happens then. */
typedef void (*ReadFunc) (double time, gboolean after, double *state, gconstpointer data);

static BwCycle *
new_cycle (const BwCycleTraits *traits, const BwForcing *forcing, const BwTimetable *timetable)
{
  g_autoptr (GArray) knots = g_array_new (FALSE, FALSE, sizeof (double));
  const guint total = forcing->laps * timetable->count;
  BwCycle *cycle;

  for (guint q = 0; q < total; q++)
    {
      const double share = timetable->pieces[q % timetable->count].length / timetable->season;
      const guint parts =
          timetable->pieces[q % timetable->count].event >= 0 ? 1 : 2 + (guint) (FIRST_INTERVALS * share);

      for (guint k = 0; k < parts; k++)
        g_array_append_vals (knots, &(double){ (q + (double) k / parts) / total }, 1);
    }
  g_array_append_vals (knots, &(double){ 1 }, 1);
  cycle = bw_cycle_new (traits, BW_CYCLE_DEGREE, knots->len - 1, &g_array_index (knots, double, 0));
  cycle->forcing = *forcing;
  return cycle;
}

static void
fill (BwCycle *cycle, const BwTimetable *timetable, ReadFunc read, gconstpointer data)
{
  const guint n = cycle->n_states, degree = cycle->basis.degree;
  double after[BW_MAX_CYCLE_STATES];

  for (guint node = 0; node < cycle->n_nodes; node++)
    {
      const double *knot = cycle->knots + node / degree, theta = cycle->basis.nodes[node % degree];
      const BwMoment moment = bw_timetable_moment (timetable, cycle->forcing.laps, (knot[0] + knot[1]) / 2,
                                                   bw_cycle_node_phase (cycle, node));
      double *state = cycle->x + (gsize) node * n;

      read (moment.time, moment.event < 0 && theta < 0.5, state, data);
      if (moment.event < 0)
        continue;
      read (moment.time, TRUE, after, data);
      for (guint a = 0; a < n; a++)
        state[a] += theta * (after[a] - state[a]);
    }
}

typedef struct
{
  const BwCycle *cycle;
  BwTimetable timetable;
} Earlier;

static void
read_earlier (double time, gboolean after, double *state, gconstpointer data)
{
  const Earlier *earlier = data;

  bw_cycle_evaluate (earlier->cycle, earlier->cycle->x,
                     bw_timetable_phase (&earlier->timetable, earlier->cycle->forcing.laps, time, after), state);
}

BwCycle *
bw_forced_carry_over (BwSystem *system, const BwCycle *cycle, double heading, double tolerance)
{
  const double value = bw_cycle_value (cycle);
  Earlier earlier = { .cycle = cycle };
  BwForcing forcing = cycle->forcing;
  BwTimetable timetable;
  BwCycle *next;

  bw_forcing_read (&forcing, system, value, &earlier.timetable);
  if (!bw_forcing_find (&forcing, system, forcing.sweep, value, heading))
    return NULL;
  bw_forcing_read (&forcing, system, value, &timetable);
  next = new_cycle (&cycle->traits, &forcing, &timetable);
  next->logarithms = cycle->logarithms;
  fill (next, &timetable, read_earlier, &earlier);
  for (guint pass = 0; pass < 3 && bw_mesh_error (next) > tolerance; pass++)
    {
      g_autoptr (BwCycle) coarse = next;

      next = bw_mesh_adapt (coarse, tolerance);
      fill (next, &timetable, read_earlier, &earlier);
    }
  bw_cycle_set (next, forcing.laps * timetable.season, value);
  return next;
}

typedef struct
{
  const BwTrajectory *run;
  double shift; /* a whole number of seasons */
} Samples;

/* From the sample on the side that is asked for, so never from across a jump. */
static void
read_samples (double time, gboolean after, double *state, gconstpointer data)
{
  const Samples *samples = data;
  const BwTrajectory *run = samples->run;
  const double place = (time + samples->shift - run->t[0]) / (run->t[1] - run->t[0]);
  const gsize k = (gsize) CLAMP (after ? ceil (place) : floor (place), 0, run->n_samples - 1);

  memcpy (state, run->values + k * run->n_states, run->n_states * sizeof (double));
}

/* The least number of seasons after which the last of the once-a-season samples repeat, or 0. */
static guint
count_laps (const BwTrajectory *run, const BwCycleTraits *traits)
{
  const gsize n = run->n_states, end = run->n_samples * n;

  for (guint laps = 1; laps <= MOST_LAPS; laps++)
    {
      gsize at = end - laps * n;

      while (at < end
             && fabs (run->values[at] - run->values[at - laps * n])
                    <= REPEATS
                           * (fabs (run->values[at])
                              + ((traits->one_sided >> at % n & 1) != 0 ? 0 : SCARCE * traits->sizes[at % n])))
        at++;
      if (at == end)
        return laps;
    }
  return 0;
}

/* Sets the duration in @options to a whole number of seasons, after which the run repeats. */
static guint
settle (BwSystem *system, BwRunOptions *options, const BwCycleTraits *traits, double season, const BwJob *job)
{
  double seasons = CLAMP (ceil (GUESSES * bw_run_guess_duration (system) / season), LEAST_SEASONS, MOST_SEASONS);
  guint laps = 0;

  for (guint tries = 0; tries < 2 && laps == 0; tries++)
    {
      options->duration = seasons * season;

      g_autoptr (BwTrajectory) run =
          bw_trajectory_compute (system, options, (seasons - 2 * MOST_LAPS) * season, 2 * MOST_LAPS + 1, 1, job);

      if (run->end.status != BW_STATUS_OK || run->end.underflow)
        return 0;
      laps = count_laps (run, traits);
      seasons *= LENGTHENING;
    }
  return laps;
}

static BwCycle *
next_laps (BwSystem *system, BwRunOptions options, const BwCycleTraits *traits, const BwForcing *forcing,
           const BwJob *job)
{
  const double value = bw_system_get_parameters (system)[forcing->sweep.parameter];
  BwTimetable timetable;

  bw_forcing_read (forcing, system, value, &timetable);

  /* The samples keep half their spacing away from the round times at which events come. */
  const double shift =
      timetable.season * round ((options.duration - timetable.pieces[0].start) / timetable.season + 1);
  const double spacing = timetable.season / SAMPLES_A_SEASON,
               from = shift + timetable.pieces[0].start - spacing / 2;
  const guint count = forcing->laps * SAMPLES_A_SEASON + 2;

  options.duration = from + (count - 1) * spacing;

  g_autoptr (BwTrajectory) run = bw_trajectory_compute (system, &options, from, count, 1, job);

  if (run->n_samples < count)
    return NULL;

  BwCycle *cycle = new_cycle (traits, forcing, &timetable);

  fill (cycle, &timetable, read_samples, &(Samples){ .run = run, .shift = shift });
  bw_cycle_set (cycle, forcing->laps * timetable.season, value);
  return cycle;
}

BwCycleSeed
bw_forced_from_simulation (const BwSystem *system, BwSweep sweep, const double *start, double tolerance,
                           guint64 most_steps, const BwJob *job)
{
  g_autoptr (BwSystem) own = bw_system_copy (system);
  const BwCycleTraits traits = bw_cycle_traits_find (own);
  BwRunOptions options = { .uniform = TRUE, .start = start, .most_steps = most_steps, .tolerance = tolerance };
  BwForcing forcing = { 0 };
  BwTimetable timetable;

  if (!bw_forcing_find (&forcing, own, sweep, bw_system_get_parameters (own)[sweep.parameter], 1))
    return (BwCycleSeed){ .kind = BW_SEED_NONE };
  bw_timetable_init (&timetable, own);
  for (forcing.laps = settle (own, &options, &traits, timetable.season, job); forcing.laps > 0;)
    {
      g_autoptr (BwCycle) rough = next_laps (own, options, &traits, &forcing, job);
      g_autoptr (BwCycle) cycle =
          rough != NULL ? bw_cycle_refine (own, sweep.parameter, rough, tolerance, job) : NULL;

      if (cycle == NULL)
        return (BwCycleSeed){ .kind = rough != NULL ? BW_SEED_LOST : BW_SEED_NONE };

      /* A run that spirals in may come near itself only after several seasons. */
      const guint laps = bw_cycle_least_laps (cycle, forcing.laps);

      if (laps == forcing.laps)
        return (BwCycleSeed){ .kind = BW_SEED_CYCLE, .cycle = g_steal_pointer (&cycle) };
      forcing.laps = laps;
    }
  return (BwCycleSeed){ .kind = BW_SEED_NONE };
}

/* This only proposes a run, so a sample will do. */
static gboolean
stays_out (BwSystem *system, const double *start, guint set)
{
  const guint n = bw_system_get_model (system)->n_states;
  g_autofree double *arguments = g_new (double, bw_system_n_arguments (system)), *rate = g_new (double, n);

  bw_system_repeat_state (system, start, arguments);
  for (guint e = 0; e <= bw_system_get_model (system)->events->len; e++)
    {
      if (e == 0)
        bw_system_rate (system, arguments, rate);
      else
        bw_system_evaluate (system, BW_FORMULAS_JUMPS + e - 1, arguments, rate);
      for (guint a = 0; a < MIN (n, MOST_LEFT_OUT); a++)
        if ((set >> a & 1) != 0 && rate[a] != 0)
          return FALSE;
    }
  return TRUE;
}

GPtrArray *
bw_forced_list_starts (const BwSystem *system, const BwCycleTraits *traits, gboolean absent)
{
  const guint n = traits->n_states, listed = bw_system_get_model (system)->n_listed;
  const guint count = absent ? (1u << MIN (listed, MOST_LEFT_OUT)) - 1 : 2;
  g_autoptr (BwSystem) own = bw_system_copy (system);
  GPtrArray *starts = g_ptr_array_new_with_free_func (g_free);

  /* The emptiest habitat comes first, since the others branch from it. */
  for (guint set = count; set > 0 && starts->len < MOST_STARTS; set--)
    {
      g_autofree double *start = g_new (double, n);

      bw_system_mean_initial (own, start);
      for (guint a = 0; a < listed; a++)
        if ((traits->one_sided >> a & 1) == 0)
          continue;
        else if (!absent)
          start[a] = (set == 1 ? SCARCE : ABUNDANT) * traits->sizes[a];
        else if (a < MOST_LEFT_OUT && (set >> a & 1) != 0)
          start[a] = 0;
        else if (start[a] == 0)
          start[a] = SCARCE * traits->sizes[a];
      bw_system_settle_hidden (own, start);
      if (!absent || ((set & ~traits->one_sided) == 0 && stays_out (own, start, set)))
        g_ptr_array_add (starts, g_steal_pointer (&start));
    }
  return starts;
}
