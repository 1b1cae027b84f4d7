/* Round numbers along an axis. */
#pragma once

#include "plot/bw-frame.h"

#define BW_MAX_TICKS 128

typedef struct
{
  double value;
  char label[48]; /* label text; empty for a minor tick */
} BwTick;

typedef struct
{
  guint count;
  BwTick ticks[BW_MAX_TICKS]; /* in rising order, all inside the range */
} BwTicks;

/* At most @most labelled ticks, and the minor ones between them. range.lo < range.hi. */
void bw_ticks_choose (BwTicks *ticks, BwRange range, gboolean log, gboolean integer, guint most);
