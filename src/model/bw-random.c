#include "model/bw-random.h"

#include <glib.h>
#include <string.h>

static guint64
absorb (guint64 state, double value)
{
  guint64 bits;

  memcpy (&bits, &value, sizeof bits);
  return bw_random_mix (state, bits);
}

double
bw_random_draw (double key, double place)
{
  return (double) (absorb (absorb (0, key), (float) place) >> 11) * 0x1p-53;
}
