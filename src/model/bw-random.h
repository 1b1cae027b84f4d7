/* Counter-based random numbers: a draw is a function of its key, so it is the same on any thread and in any lane.
 */
#pragma once

#include <glib.h>

/* One round of SplitMix64 (Steele, Lea and Flood, 2014), which takes @bits into a @state. */
static inline guint64
bw_random_mix (guint64 state, guint64 bits)
{
  state = (state ^ bits) + 0x9e3779b97f4a7c15;
  state = (state ^ (state >> 30)) * 0xbf58476d1ce4e5b9;
  state = (state ^ (state >> 27)) * 0x94d049bb133111eb;
  return state ^ (state >> 31);
}

/* Uniform on [0, 1). A draw can be the key of another. @place counts to single precision, so that two roundings of
 * one position draw the same number; whole numbers up to 2²⁴ are all distinct. */
double bw_random_draw (double key, double place);
