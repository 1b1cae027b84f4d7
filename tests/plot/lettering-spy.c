#include "lettering-spy.h"

#include <math.h>
#include <pango/pangocairo.h>
#include <string.h>

void __real_pango_cairo_show_layout (cairo_t *cr, PangoLayout *layout);
void __wrap_pango_cairo_show_layout (cairo_t *cr, PangoLayout *layout);

static _Thread_local GArray *recorded;

void
__wrap_pango_cairo_show_layout (cairo_t *cr, PangoLayout *layout)
{
  if (recorded != NULL)
    {
      PangoRectangle ink;
      double x, y;
      pango_layout_get_extents (layout, &ink, NULL);
      cairo_get_current_point (cr, &x, &y);
      double x0 = x + pango_units_to_double (ink.x), x1 = x0 + pango_units_to_double (ink.width);
      double y0 = y + pango_units_to_double (ink.y), y1 = y0 + pango_units_to_double (ink.height);
      cairo_user_to_device (cr, &x0, &y0);
      cairo_user_to_device (cr, &x1, &y1);
      SpiedText text = { g_strdup (pango_layout_get_text (layout)),
                         { fmin (x0, x1), fmin (y0, y1), fabs (x1 - x0), fabs (y1 - y0) },
                         pango_layout_is_ellipsized (layout) };
      g_array_append_val (recorded, text);
    }
  __real_pango_cairo_show_layout (cr, layout);
}

static void
clear_text (gpointer data)
{
  g_free (((SpiedText *) data)->text);
}

void
spy_start (void)
{
  recorded = g_array_new (FALSE, FALSE, sizeof (SpiedText));
  g_array_set_clear_func (recorded, clear_text);
}

GArray *
spy_stop (void)
{
  return g_steal_pointer (&recorded);
}

const SpiedText *
spy_find (const GArray *texts, const char *part)
{
  for (guint i = 0; i < texts->len; i++)
    if (strstr (g_array_index (texts, SpiedText, i).text, part) != NULL)
      return &g_array_index (texts, SpiedText, i);
  return NULL;
}
