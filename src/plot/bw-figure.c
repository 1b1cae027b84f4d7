#include "plot/bw-figure-private.h"

static void
free_layer (gpointer data)
{
  BwLayer *layer = data;
  g_array_unref (layer->points);
  g_clear_pointer (&layer->directions, g_array_unref);
  g_free ((double *) layer->heatmap.values);
  g_free ((BwCategory *) layer->heatmap.categories);
  g_free (layer->occurs);
  g_free (layer);
}

static void
clear_figure (gpointer data)
{
  BwFigure *figure = data;
  g_ptr_array_unref (figure->layers);
  g_ptr_array_unref (figure->notices);
  g_string_chunk_free (figure->strings);
  g_clear_pointer (&figure->companion, bw_figure_unref);
  g_clear_pointer (&figure->tiles, g_ptr_array_unref);
  g_clear_pointer (&figure->parent, bw_figure_unref);
}

BwFigure *
bw_figure_new (const char *title)
{
  BwFigure *figure = g_atomic_rc_box_new0 (BwFigure);
  figure->strings = g_string_chunk_new (256);
  figure->notices = g_ptr_array_new ();
  figure->layers = g_ptr_array_new_with_free_func (free_layer);
  bw_figure_set_title (figure, title);
  return figure;
}

BwFigure *
bw_figure_ref (BwFigure *figure)
{
  return g_atomic_rc_box_acquire (figure);
}

void
bw_figure_unref (BwFigure *figure)
{
  g_atomic_rc_box_release_full (figure, clear_figure);
}

BwFigure *
bw_figure_derive (BwFigure *figure)
{
  BwFigure *derived = g_atomic_rc_box_dup (sizeof *figure, figure);
  derived->strings = g_string_chunk_new (256);
  derived->notices = g_ptr_array_copy (figure->notices, NULL, NULL);
  derived->layers = g_ptr_array_ref (figure->layers);
  derived->companion = figure->companion != NULL ? bw_figure_ref (figure->companion) : NULL;
  derived->tiles = figure->tiles != NULL ? g_ptr_array_ref (figure->tiles) : NULL;
  derived->parent = bw_figure_ref (figure);
  return derived;
}

const char *
bw_figure_keep_text (BwFigure *figure, const char *text)
{
  if (text == NULL)
    return NULL;
  g_autofree char *valid = g_utf8_make_valid (text, -1);
  return g_string_chunk_insert_const (figure->strings, valid);
}

void
bw_figure_set_title (BwFigure *figure, const char *title)
{
  figure->title = bw_figure_keep_text (figure, title);
}

void
bw_figure_set_subtitle (BwFigure *figure, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_autofree char *text = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  figure->subtitle = bw_figure_keep_text (figure, text);
}

void
bw_figure_add_notice (BwFigure *figure, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_autofree char *text = g_strdup_vprintf (format, arguments);
  va_end (arguments);

  const char *kept = bw_figure_keep_text (figure, text);
  if (!g_ptr_array_find_with_equal_func (figure->notices, kept, g_str_equal, NULL))
    g_ptr_array_add (figure->notices, (gpointer) kept);
}

void
bw_figure_set_empty_message (BwFigure *figure, const char *message)
{
  figure->empty_message = bw_figure_keep_text (figure, message);
}

void
bw_figure_set_axis (BwFigure *figure, BwAxisId id, const BwAxis *axis)
{
  BwAxis copy = *axis;
  copy.label = bw_figure_keep_text (figure, axis->label);
  copy.name = bw_figure_keep_text (figure, axis->name);
  copy.second_label = bw_figure_keep_text (figure, axis->second_label);
  figure->axes[id] = copy;
}

void
bw_figure_set_equal_aspect (BwFigure *figure, gboolean equal)
{
  figure->equal_aspect = equal;
}

void
bw_figure_set_true_shape (BwFigure *figure)
{
  figure->has_true_shape = TRUE;
}

void
bw_figure_take_companion (BwFigure *figure, BwFigure *companion)
{
  g_clear_pointer (&figure->companion, bw_figure_unref);
  figure->companion = companion;
}

void
bw_figure_take_tile (BwFigure *figure, BwFigure *tile)
{
  if (figure->tiles == NULL)
    figure->tiles = g_ptr_array_new_with_free_func ((GDestroyNotify) bw_figure_unref);
  g_ptr_array_add (figure->tiles, tile);
}

const char *
bw_figure_get_title (const BwFigure *figure)
{
  return figure->title;
}

const char *
bw_figure_get_subtitle (const BwFigure *figure)
{
  return figure->subtitle;
}

const char *
bw_figure_get_notice (const BwFigure *figure, guint index)
{
  return index < figure->notices->len ? figure->notices->pdata[index] : NULL;
}

const BwAxis *
bw_figure_get_axis (const BwFigure *figure, BwAxisId id)
{
  return &figure->axes[id];
}

const BwLayer *
bw_figure_get_layer (const BwFigure *figure, guint index)
{
  return index < figure->layers->len ? figure->layers->pdata[index] : NULL;
}

gboolean
bw_figure_is_empty (const BwFigure *figure)
{
  for (guint i = 0; i < figure->layers->len; i++)
    {
      const BwLayer *layer = figure->layers->pdata[i];
      if (layer->extent[BW_AXIS_X].lo <= layer->extent[BW_AXIS_X].hi)
        return FALSE;
    }
  return figure->tiles == NULL;
}
