#include "plot/bw-ticks.h"

#include <math.h>

/* How far outside the range, as a part of it, rounding may leave a tick that belongs at its end. */
#define SLACK 1e-9
#define MOST_LABELS 16

static BwTick *
append (BwTicks *ticks, double value)
{
  ticks->count = MIN (ticks->count + 1, BW_MAX_TICKS);
  BwTick *tick = &ticks->ticks[ticks->count - 1];
  *tick = (BwTick){ value, "" };
  return tick;
}

static void
write_fixed (BwTick *tick, double value, int decimals)
{
  char format[8], digits[G_ASCII_DTOSTR_BUF_SIZE];
  g_snprintf (format, sizeof format, "%%.%df", value == 0 ? 0 : CLAMP (decimals, 0, 20));
  g_snprintf (tick->label, sizeof tick->label, "%s%s", value < 0 ? "−" : "",
              g_ascii_formatd (digits, sizeof digits, format, fabs (value)));
}

static void
append_power (BwTick *tick, int power)
{
  char text[24];
  g_snprintf (text, sizeof text, "%s10^{%s%d}", tick->label[0] != '\0' ? "×" : "", power < 0 ? "−" : "",
              ABS (power));
  g_strlcat (tick->label, text, sizeof tick->label);
}

/* @whole × 10^@power, to the nearest double wherever the power of ten is exact. */
static double
shifted (double whole, int power)
{
  return power < 0 ? whole / pow (10, -power) : whole * pow (10, power);
}

static guint
count_multiples (BwRange range, double step, double *first)
{
  double slack = SLACK * (range.hi - range.lo);
  *first = ceil ((range.lo - slack) / step);
  return (guint) fmin (fmax (floor ((range.hi + slack) / step) - *first + 1, 0), 1e6);
}

/* Ticks at the multiples of @digit × 10^@power. */
static void
fill_linear (BwTicks *ticks, BwRange range, int digit, int power, gboolean integer)
{
  double first, largest = fmax (fabs (range.lo), fabs (range.hi));
  int magnitude = (int) floor (log10 (largest) + SLACK);
  int common = magnitude >= 6 || magnitude < -3 ? magnitude : 0;
  int parts = digit == 5 ? 5 : 2;
  if (integer && power == 0)
    parts = digit;

  guint count = count_multiples (range, shifted (digit, power) / parts, &first);
  for (guint i = 0; i < MIN (count, BW_MAX_TICKS); i++)
    {
      double whole = (first + i) * digit / parts + 0.0;
      BwTick *tick = append (ticks, shifted (whole, power));
      if (fmod (first + i, parts) != 0)
        continue;
      write_fixed (tick, shifted (whole, power - common), common - power);
      if (common != 0 && whole != 0)
        append_power (tick, common);
    }
}

static void
choose_linear (BwTicks *ticks, BwRange range, gboolean integer, guint most)
{
  static const int digits[] = { 1, 2, 5 };
  int start = (int) floor (log10 ((range.hi - range.lo) / (most + 1)));
  if (integer)
    start = MAX (start, 0);

  for (int i = 0; i < 12; i++)
    {
      double first;
      if (count_multiples (range, shifted (digits[i % 3], start + i / 3), &first) <= most)
        {
          fill_linear (ticks, range, digits[i % 3], start + i / 3, integer);
          return;
        }
    }
}

/* Labels every @stride decades, or at 1, 2 and 5 in each when @stride is 0. Returns how many. */
static guint
fill_log (BwTicks *ticks, BwRange range, int stride)
{
  int first = (int) floor (log10 (range.lo)), last = (int) floor (log10 (range.hi) + SLACK);
  gboolean plain = range.lo > 1.01e-4 && range.hi < 0.99e5;
  int digits = stride <= 1 && last - first <= 10 ? 9 : 1;
  guint labels = 0;

  ticks->count = 0;
  for (int power = first; power <= last; power++)
    for (int digit = 1; digit <= digits; digit++)
      {
        double value = shifted (digit, power);
        gboolean major = stride == 0 ? digit == 1 || digit == 2 || digit == 5 : digit == 1 && power % stride == 0;
        if (value < range.lo * (1 - SLACK) || value > range.hi * (1 + SLACK) || (!major && last - first > 40))
          continue;
        BwTick *tick = append (ticks, value);
        labels += major;
        if (major && (plain || digit > 1))
          write_fixed (tick, plain ? value : digit, plain ? -power : 0);
        if (major && !plain)
          append_power (tick, power);
      }
  return labels;
}

static void
choose_log (BwTicks *ticks, BwRange range, guint most)
{
  static const int strides[] = { 0, 1, 2, 3, 5, 10, 20, 50, 100, 200, 500 };
  double decades = log10 (range.hi) - log10 (range.lo);
  guint labels = 0;
  for (guint i = decades < 2.5 ? 0 : 1; i < G_N_ELEMENTS (strides); i++)
    {
      labels = fill_log (ticks, range, strides[i]);
      if (labels <= most)
        break;
    }
  if (decades < 1 && labels < 3)
    {
      ticks->count = 0;
      choose_linear (ticks, range, FALSE, most);
    }
}

void
bw_ticks_choose (BwTicks *ticks, BwRange range, gboolean log, gboolean integer, guint most)
{
  ticks->count = 0;
  most = CLAMP (most, 1, MOST_LABELS);
  if (log)
    choose_log (ticks, range, most);
  else
    choose_linear (ticks, range, integer, most);
}
