/* How the phase of a forced orbit stands for time.
 *
 * A season is cut into pieces wherever something jumps: at events, at switches in t, and where delays bring those
 * back. Every piece has an equal share of the phase, so its ends stay on mesh points while a parameter moves them
 * in time. An event is a piece too, which takes no time, and over which the orbit goes straight to its new value.
 */
#pragma once

#include "kernel/bw-system.h"

#define BW_MAX_PIECES 64

typedef struct
{
  double season;
  guint count;   /* 0 where there is no season, or it has too many pieces */
  guint64 order; /* equal for timetables with the same pieces in the same order */
  struct
  {
    double start, length;
    int event; /* or −1 */
  } pieces[BW_MAX_PIECES];
} BwTimetable;

/* At the system's parameters. */
void bw_timetable_init (BwTimetable *self, BwSystem *system);

/* A phase of an orbit that lasts some @laps of the season. */
typedef struct
{
  double time; /* a hair early, but for an event, so that at its end a piece still has its own rates */
  double pace; /* the time for each unit of phase */
  int event;
} BwMoment;

/* @s lies in the piece that holds the phase @inside, or at its end. */
BwMoment bw_timetable_moment (const BwTimetable *self, guint laps, double inside, double s);

/* The phase, not taken round, just before or just @after anything that happens at @time. */
double bw_timetable_phase (const BwTimetable *self, guint laps, double time, gboolean after);

/* The timetables over a stretch of a sweep in which their pieces keep one order. */
typedef struct
{
  guint laps; /* 0 for an orbit that is not forced */
  guint n_pieces;
  guint64 events; /* bit k is set where piece k is one */
  BwSweep sweep;
  BwInterval stretch;
  BwInterval inner; /* a little inside the ends at which the order changes */
} BwForcing;

/* The stretch that holds @value, and lies on the side of it that @heading gives. FALSE where it has no timetable.
 */
gboolean bw_forcing_find (BwForcing *self, BwSystem *system, BwSweep sweep, double value, double heading);

/* Sets the parameter of @system to @value. Beyond the stretch the times go on as they were moving. */
void bw_forcing_read (const BwForcing *self, BwSystem *system, double value, BwTimetable *timetable);
