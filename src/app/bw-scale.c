#include "app/bw-scale.h"

#include <float.h>
#include <math.h>

#define POSITIONS 1000

gboolean
bw_scale_is_logarithmic (double lo, double hi)
{
  return (lo > 0 && hi > 100 * lo) || (hi < 0 && lo < 100 * hi);
}

double
bw_scale_position (double lo, double hi, double value)
{
  if (!(value > lo))
    return 0;
  if (value >= hi)
    return 1;
  if (bw_scale_is_logarithmic (lo, hi))
    return (log (fabs (value)) - log (fabs (lo))) / (log (fabs (hi)) - log (fabs (lo)));
  return (value / 2 - lo / 2) / (hi / 2 - lo / 2);
}

double
bw_scale_round (double value, double resolution)
{
  char format[16], text[G_ASCII_DTOSTR_BUF_SIZE];
  if (!(resolution > 0) || !isfinite (resolution) || !isfinite (value))
    return value;
  if (fabs (value) < resolution / 2)
    return 0;
  int decimals = (int) (floor (log10 (fabs (value))) - floor (log10 (resolution)));
  /* Through text, so that 0.3 is the double that "0.3" reads as. */
  g_snprintf (format, sizeof format, "%%.%de", CLAMP (decimals, 0, 16));
  return g_ascii_strtod (g_ascii_formatd (text, sizeof text, format, value), NULL);
}

double
bw_scale_value (double lo, double hi, double position)
{
  double value, resolution;
  if (position <= 0)
    return lo;
  if (position >= 1)
    return hi;
  if (bw_scale_is_logarithmic (lo, hi))
    {
      double span = log (fabs (hi)) - log (fabs (lo));
      value = copysign (exp (log (fabs (lo)) + position * span), lo);
      resolution = fabs (value * span) / POSITIONS;
    }
  else
    {
      value = lo * (1 - position) + hi * position;
      resolution = hi / POSITIONS - lo / POSITIONS;
    }
  value = bw_scale_round (value, resolution);
  return CLAMP (value, lo, hi);
}

double
bw_scale_last_digit (double lo, double hi, double value)
{
  double size = bw_scale_is_logarithmic (lo, hi) && value != 0 ? fabs (value) / 10 : hi / 100 - lo / 100;
  double unit = pow (10, floor (log10 (size)));
  for (int i = 0; i < DBL_DIG && bw_scale_round (value, 1.5 * unit) != value; i++)
    unit /= 10;
  return unit;
}
