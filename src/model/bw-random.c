#include "model/bw-random.h"

#include <glib.h>
#include <string.h>

/* One round of SplitMix64 (Steele, Lea and Flood, 2014), over the bits of @value. */
static guint64
absorb (guint64 state, double value)
{
  guint64 bits;

  memcpy (&bits, &value, sizeof bits);
  state = (state ^ bits) + 0x9e3779b97f4a7c15;
  state = (state ^ (state >> 30)) * 0xbf58476d1ce4e5b9;
  state = (state ^ (state >> 27)) * 0x94d049bb133111eb;
  return state ^ (state >> 31);
}

double
bw_random_draw (double key, double place)
{
  return (double) (absorb (absorb (0, key), (float) place) >> 11) * 0x1p-53;
}
