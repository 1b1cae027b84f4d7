/* When a model's timed events come, and when its forcing repeats. */
#pragma once

#include "kernel/bw-system.h"

/* The shortest time that is a whole number of each period of the forcing; NaN where there is none. */
double bw_calendar_season (BwSystem *system);

/* The time of an event's turn number @count, from 0; infinite where it has no such turn, or is a `when`. */
double bw_calendar_event_time (BwSystem *system, guint event, guint64 count);

/* The last time at which a timed event comes for the first time; 0 without any. */
double bw_calendar_last_opening (BwSystem *system);
