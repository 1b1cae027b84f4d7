#include "plot/bw-ruler.h"

/* In ems. */
#define NUMBER_SIZE 0.9
#define TICK_LENGTH 0.32
#define GAP 0.22

static gboolean
is_level (const BwRuler *ruler)
{
  return ruler->spec.side == BW_SIDE_BOTTOM || ruler->spec.side == BW_SIDE_TOP;
}

static void
clear_numbers (BwRuler *ruler)
{
  for (guint i = 0; i < ruler->ticks.count; i++)
    bw_lettering_clear (&ruler->numbers[i]);
  ruler->ticks.count = 0;
}

void
bw_ruler_clear (BwRuler *ruler)
{
  clear_numbers (ruler);
  bw_lettering_clear (&ruler->label);
  ruler->depth = ruler->numbers_depth = ruler->overhang = 0;
}

/* Sets at most @most numbers, and returns how many. @crowded says whether two come too close. */
static guint
set_numbers (BwRuler *ruler, const BwPainter *painter, double length, guint most, gboolean *crowded)
{
  BwRange range = ruler->spec.range;
  BwMapping scale = bw_mapping_new (range, ruler->spec.log, 0, length);
  double previous = NAN, previous_half = 0, thickest = 0, gap = (is_level (ruler) ? 0.8 : 0.1) * painter->em;
  guint count = 0;

  clear_numbers (ruler);
  bw_ticks_choose (&ruler->ticks, (BwRange){ fmin (range.lo, range.hi), fmax (range.lo, range.hi) },
                   ruler->spec.log, ruler->spec.integer, most);
  ruler->overhang = 0;
  *crowded = FALSE;
  for (guint i = 0; i < ruler->ticks.count; i++)
    {
      BwLettering *number = &ruler->numbers[i];
      *number = bw_lettering_new (painter, ruler->ticks.ticks[i].label, NUMBER_SIZE, BW_TEXT_PLAIN);
      if (number->layout == NULL)
        continue;
      double at = bw_mapping_apply (&scale, ruler->ticks.ticks[i].value),
             half = (is_level (ruler) ? number->width : number->height) / 2;
      *crowded |= fabs (at - previous) < half + previous_half + gap;
      thickest = fmax (thickest, is_level (ruler) ? number->height : number->width);
      ruler->overhang = fmax (ruler->overhang, at + half - length);
      previous = at;
      previous_half = half;
      count++;
    }
  ruler->numbers_depth = (TICK_LENGTH + GAP) * painter->em + thickest;
  return count;
}

void
bw_ruler_plan (BwRuler *ruler, const BwPainter *painter, const BwRulerSpec *spec, double length, double label_room)
{
  bw_ruler_clear (ruler);
  ruler->spec = *spec;

  /* One number alone gives no scale, so more are tried before fewer. */
  guint most = (guint) CLAMP (length / ((is_level (ruler) ? 3.8 : 2.7) * painter->em) + 1.5, 4, 11);
  gboolean crowded;
  guint count = set_numbers (ruler, painter, length, most, &crowded);
  if (count < 3 && !crowded)
    count = set_numbers (ruler, painter, length, most + 2, &crowded);
  while (crowded && count > 1)
    count = set_numbers (ruler, painter, length, count - 1, &crowded);

  ruler->label = bw_lettering_new (painter, spec->label, 1, BW_TEXT_MATH | BW_TEXT_CENTRED);
  bw_lettering_confine (&ruler->label, label_room, 2);
  ruler->depth = ruler->numbers_depth + (ruler->label.layout != NULL ? GAP * painter->em + ruler->label.height : 0);
}

/* The start of something @size long, centred on @centre as nearly as it can be between @from and @from + @room. */
static double
centre_within (double centre, double size, double from, double room)
{
  return fmax (fmin (centre - size / 2, from + room - size), from);
}

static void
draw_label (const BwRuler *ruler, const BwPainter *painter, BwRect area, BwRect bounds, double edge, double outward)
{
  const BwLettering *label = &ruler->label;
  double across = edge + outward * ruler->depth - (outward > 0 ? label->height : 0);
  if (is_level (ruler))
    {
      bw_lettering_draw (label, painter,
                         centre_within (area.x + area.width / 2, label->width, bounds.x, bounds.width), across);
      return;
    }
  cairo_save (painter->cr);
  cairo_translate (painter->cr, across,
                   centre_within (area.y + area.height / 2, label->width, bounds.y, bounds.height) + label->width);
  cairo_rotate (painter->cr, -G_PI / 2);
  bw_lettering_draw (label, painter, 0, 0);
  cairo_restore (painter->cr);
}

void
bw_ruler_draw (const BwRuler *ruler, const BwPainter *painter, BwRect area, BwRect bounds)
{
  if (ruler->depth == 0)
    return;
  gboolean level = is_level (ruler);
  double outward = ruler->spec.side == BW_SIDE_BOTTOM || ruler->spec.side == BW_SIDE_RIGHT ? 1 : -1;
  double edge = level ? area.y + (outward > 0) * area.height : area.x + (outward > 0) * area.width;
  double start = edge + outward * (TICK_LENGTH + GAP) * painter->em;
  BwMapping scale = level ? bw_mapping_new (ruler->spec.range, ruler->spec.log, area.x, area.x + area.width)
                          : bw_mapping_new (ruler->spec.range, ruler->spec.log, area.y + area.height, area.y);

  bw_painter_set_hairline (painter);
  bw_painter_set_faint (painter, 0.25);
  for (guint i = 0; i < ruler->ticks.count; i++)
    {
      double at = bw_painter_snap (painter, bw_mapping_apply (&scale, ruler->ticks.ticks[i].value));
      double length = outward * TICK_LENGTH * painter->em * (ruler->numbers[i].layout != NULL ? 1 : 0.55);
      cairo_move_to (painter->cr, level ? at : edge, level ? edge : at);
      cairo_rel_line_to (painter->cr, level ? 0 : length, level ? length : 0);
    }
  cairo_stroke (painter->cr);

  /* Numbers with and without powers share a baseline, and their digits are centred on an upright ruler's ticks. */
  bw_painter_set_color (painter, BW_COLOR_INK, 1);
  for (guint i = 0; i < ruler->ticks.count; i++)
    {
      const BwLettering *number = &ruler->numbers[i];
      double at = bw_mapping_apply (&scale, ruler->ticks.ticks[i].value);
      if (level)
        bw_lettering_draw (number, painter, centre_within (at, number->width, bounds.x, bounds.width),
                           (outward > 0 ? edge + ruler->numbers_depth : start) - number->height);
      else
        bw_lettering_draw (number, painter, start - (outward < 0) * number->width,
                           fmax (at + 0.36 * NUMBER_SIZE * painter->em - number->baseline, bounds.y));
    }
  draw_label (ruler, painter, area, bounds, edge, outward);
}
