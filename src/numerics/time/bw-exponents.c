#include "numerics/time/bw-exponents.h"

#include <math.h>
#include <stdlib.h>

static void
finish (BwExponent *exponent)
{
  double growth = 0, span = 0, scatter = 0;
  guint parts = 0;

  for (guint k = 0; k < BW_EXPONENT_PARTS; k++)
    {
      growth += exponent->growth[k];
      span += exponent->span[k];
      parts += exponent->span[k] > 0;
    }
  exponent->value = growth / span;
  for (guint k = 0; k < BW_EXPONENT_PARTS; k++)
    {
      const double excess = exponent->growth[k] - exponent->value * exponent->span[k];

      scatter += excess * excess;
    }
  exponent->error = parts > 1 ? sqrt (scatter * parts / (parts - 1)) / span : NAN;
}

static int
larger_first (gconstpointer a, gconstpointer b)
{
  const BwExponent *first = a, *second = b;

  return (first->value < second->value) - (first->value > second->value);
}

void
bw_exponents_finish (BwExponent *exponents, guint count, gboolean valid)
{
  for (guint k = 0; k < count; k++)
    {
      finish (&exponents[k]);
      if (!valid)
        exponents[k].value = exponents[k].error = NAN;
    }
  if (count > 1)
    qsort (exponents, count, sizeof *exponents, larger_first);
}
