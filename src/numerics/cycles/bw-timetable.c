#include "numerics/cycles/bw-timetable.h"

#include "kernel/bw-calendar.h"
#include "model/bw-random.h"
#include "numerics/algebra/bw-bracket.h"
#include "numerics/time/bw-pulses.h"

#include <math.h>

/* As shares of the season: a hair, which is more than the error in the time of a switch, and times that are one. */
#define HAIR 1e-10
#define SAME_TIME 1e-9

/* As shares of the sweep: the margin inside a stretch, the step of the search for its ends, and that over which the
 * motion of its times is measured. */
#define MARGIN 1e-7
#define SEARCH_STEP (1 / 256.0)
#define SLOPE_STEP 1e-4
#define SEARCH_HALVINGS 24

/* A jump returns as one in the rate, and then as a corner. Later returns are left to the mesh, and so are these
 * when they would take more than half the pieces. */
#define RETURNS 2

/* Where the season itself is swept, one that is this share of the longest counts as none. */
#define LEAST_SEASON 1e-3

typedef struct
{
  double time;
  int event;
  guint64 name;
} Cut;

static void
add_cut (GArray *cuts, double time, int event, guint64 name)
{
  g_array_append_vals (cuts, &(Cut){ .time = time, .event = event, .name = name }, 1);
}

static void
add_events (GArray *cuts, BwSystem *system, double season)
{
  const BwModel *model = bw_system_get_model (system);

  for (guint e = 0; e < model->events->len; e++)
    {
      const double turns = round (season / bw_system_time (system, bw_model_event (model, e)->period));

      for (guint k = 0; k < turns && cuts->len <= BW_MAX_PIECES; k++)
        add_cut (cuts, bw_calendar_event_time (system, e, k), (int) e, bw_random_mix (e, k));
    }
}

/* They are sought over a season that does not begin where they are most likely. */
static void
add_switches (GArray *cuts, BwSystem *system, double season)
{
  const double from = (G_SQRT2 - 1) * season;
  BwPulses *pulses = bw_pulses_new (system, 2 * season);
  double t = pulses != NULL ? bw_pulses_next (pulses, from) : INFINITY;

  while (t < from + season && cuts->len <= BW_MAX_PIECES)
    {
      add_cut (cuts, t, -1, bw_random_mix (G_MAXUINT32, cuts->len));
      t = bw_pulses_next (pulses, t + HAIR * season);
    }
  bw_pulses_free (pulses);
}

static void
add_returns (GArray *cuts, BwSystem *system)
{
  const guint m = bw_system_get_model (system)->n_delays;

  for (guint level = 0, first = 0; level < RETURNS && cuts->len + (cuts->len - first) * m <= BW_MAX_PIECES / 2;
       level++)
    for (const guint end = cuts->len; first < end; first++)
      for (guint j = 0; j < m; j++)
        {
          const Cut cut = g_array_index (cuts, Cut, first);

          add_cut (cuts, cut.time + bw_system_delay (system, j), -1, bw_random_mix (cut.name, j));
        }
}

static int
by_time (gconstpointer a, gconstpointer b, gpointer season)
{
  const double lead = ((const Cut *) a)->time - ((const Cut *) b)->time;

  return fabs (lead) <= SAME_TIME * *(const double *) season ? 0 : lead > 0 ? 1 : -1;
}

static gboolean
add_piece (BwTimetable *self, double start, double length, int event)
{
  if (self->count == BW_MAX_PIECES)
    return FALSE;
  self->pieces[self->count].start = start;
  self->pieces[self->count].length = length;
  self->pieces[self->count++].event = event;
  return TRUE;
}

void
bw_timetable_init (BwTimetable *self, BwSystem *system)
{
  g_autoptr (GArray) cuts = g_array_new (FALSE, FALSE, sizeof (Cut));
  const double season = bw_calendar_season (system);

  self->season = season;
  self->count = 0;
  self->order = 0;
  if (!isnormal (season) || !bw_system_check (system, NULL))
    return;
  add_events (cuts, system, season);
  add_switches (cuts, system, season);
  add_returns (cuts, system);
  if (cuts->len == 0)
    add_cut (cuts, 0, -1, 0);

  const double origin = g_array_index (cuts, Cut, 0).time;

  for (guint k = 0; k < cuts->len; k++)
    {
      Cut *cut = &g_array_index (cuts, Cut, k);
      const double laps = floor ((cut->time - origin) / season + SAME_TIME);

      cut->time -= laps * season;
      cut->name = bw_random_mix (cut->name, (guint64) (gint64) laps);
    }

  /* The sort is stable, so events at one time keep the order of the text. */
  g_array_sort_with_data (cuts, by_time, &self->season);
  for (guint k = 0; k < cuts->len; k++)
    {
      const Cut *cut = &g_array_index (cuts, Cut, k);
      const double length = (k + 1 < cuts->len ? cut[1].time : origin + season) - cut->time;
      const gboolean moves = length > SAME_TIME * season;

      self->order = bw_random_mix (self->order, cut->name + moves);
      if ((cut->event >= 0 && !add_piece (self, cut->time, 0, cut->event))
          || (moves && !add_piece (self, cut->time, length, -1)))
        {
          self->count = 0;
          return;
        }
    }
}

BwMoment
bw_timetable_moment (const BwTimetable *self, guint laps, double inside, double s)
{
  const double total = laps * self->count, number = floor (inside * total), lap = floor (number / self->count);
  const guint k = (guint) (number - lap * self->count);
  const int event = self->pieces[k].event;

  return (BwMoment){ .time = self->pieces[k].start + (lap - (event < 0 ? HAIR : 0)) * self->season
                             + (s * total - number) * self->pieces[k].length,
                     .pace = total * self->pieces[k].length,
                     .event = event };
}

double
bw_timetable_phase (const BwTimetable *self, guint laps, double time, gboolean after)
{
  const double hair = (after ? 2 : -2) * SAME_TIME * self->season;
  const double lap = floor ((time + hair - self->pieces[0].start) / self->season),
               within = time - lap * self->season;
  guint k = self->count - 1;

  for (guint j = 0; j < self->count; j++)
    if (self->pieces[j].event < 0 && self->pieces[j].length > 0 && self->pieces[j].start <= within + hair)
      k = j;
  return (lap * self->count + k + CLAMP ((within - self->pieces[k].start) / self->pieces[k].length, HAIR, 1 - HAIR))
         / (laps * self->count);
}

typedef struct
{
  BwSystem *system;
  guint parameter;
  double least_season;
  guint64 order;
  BwTimetable timetable;
} Search;

static gboolean
has_timetable (Search *search, double value)
{
  bw_system_set_parameter (search->system, search->parameter, value);
  bw_timetable_init (&search->timetable, search->system);
  return search->timetable.count > 0 && search->timetable.season >= search->least_season;
}

static gboolean
keeps_order (double value, gpointer data)
{
  Search *search = data;

  return has_timetable (search, value) && search->timetable.order == search->order;
}

static double
find_end (Search *search, double from, double end, double step)
{
  while (from != end)
    {
      const double next = fabs (end - from) <= step ? end : from + copysign (step, end - from);

      if (!keeps_order (next, search))
        return bw_bracket_edge (keeps_order, search, from, next, SEARCH_HALVINGS);
      from = next;
    }
  return end;
}

gboolean
bw_forcing_find (BwForcing *self, BwSystem *system, BwSweep sweep, double value, double heading)
{
  const double width = sweep.hi - sweep.lo, margin = MARGIN * width;
  const double probe = CLAMP (value + 3 * copysign (margin, heading), sweep.lo + margin, sweep.hi - margin);
  Search search = { .system = system, .parameter = sweep.parameter };

  has_timetable (&search, sweep.hi);
  search.least_season = isfinite (search.timetable.season) ? LEAST_SEASON * search.timetable.season : 0;
  if (!has_timetable (&search, probe))
    return FALSE;
  search.order = search.timetable.order;
  *self = (BwForcing){ .laps = self->laps, .n_pieces = search.timetable.count, .sweep = sweep };
  for (guint k = 0; k < self->n_pieces; k++)
    self->events |= (guint64) (search.timetable.pieces[k].event >= 0) << k;

  const double lo = find_end (&search, probe, sweep.lo, SEARCH_STEP * width),
               hi = find_end (&search, probe, sweep.hi, SEARCH_STEP * width);

  self->inner = (BwInterval){ .lo = lo > sweep.lo ? fmin (lo + margin, probe) : lo,
                              .hi = hi < sweep.hi ? fmax (hi - margin, probe) : hi };
  self->stretch = (BwInterval){ .lo = lo - sweep.lo < 4 * margin ? sweep.lo : fmin (lo, value),
                                .hi = sweep.hi - hi < 4 * margin ? sweep.hi : fmax (hi, value) };
  bw_system_set_parameter (system, sweep.parameter, value);
  return TRUE;
}

void
bw_forcing_read (const BwForcing *self, BwSystem *system, double value, BwTimetable *timetable)
{
  const double edge = CLAMP (value, self->inner.lo, self->inner.hi);
  const double step = copysign (
      fmin (SLOPE_STEP * (self->sweep.hi - self->sweep.lo), bw_interval_width (self->inner)), edge - value);
  BwTimetable within;

  bw_system_set_parameter (system, self->sweep.parameter, edge);
  bw_timetable_init (timetable, system);
  if (edge != value && step != 0)
    {
      const double ahead = (value - edge) / step;

      bw_system_set_parameter (system, self->sweep.parameter, edge + step);
      bw_timetable_init (&within, system);
      timetable->season += ahead * (within.season - timetable->season);
      for (guint k = 0; k < timetable->count && within.count == timetable->count; k++)
        {
          timetable->pieces[k].start += ahead * (within.pieces[k].start - timetable->pieces[k].start);
          timetable->pieces[k].length += ahead * (within.pieces[k].length - timetable->pieces[k].length);
        }
    }
  bw_system_set_parameter (system, self->sweep.parameter, value);
}
