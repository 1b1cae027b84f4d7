#include "app/bw-page.h"

#include "app/bw-pool.h"
#include "app/bw-widgets.h"
#include "session/bw-file.h"

#include <math.h>

typedef struct
{
  BwResult *result;
  BwSettings *view;
  BwFigure *reference, *figure;
  double marks[2];
  BwCurrent current[2];
} Source;

struct _BwPage
{
  BwPageStyle style;
  guint count;
  Source sources[BW_MAX_PANES];
  BwPanel panels[BW_MAX_PANES];
  int pixels;
  char *path;
};

BwPageStyle
bw_page_style_load (GSettings *settings)
{
  BwPageStyle style = { .export = { .format = g_settings_get_enum (settings, "export-format"),
                                    .width_mm = g_settings_get_double (settings, "export-width"),
                                    .dpi = g_settings_get_double (settings, "export-resolution"),
                                    .font_size = g_settings_get_double (settings, "export-font-size"),
                                    .greyscale = g_settings_get_boolean (settings, "export-greyscale") },
                        .titles = g_settings_get_boolean (settings, "export-titles"),
                        .marks = g_settings_get_boolean (settings, "export-marks") };
  if (!bw_export_check (&style.export, 1, NULL))
    style.export = (BwExport){ 0 };
  return style;
}

void
bw_page_style_store (const BwPageStyle *style, GSettings *settings)
{
  g_settings_set_enum (settings, "export-format", style->export.format);
  g_settings_set_double (settings, "export-width", style->export.width_mm);
  g_settings_set_double (settings, "export-resolution", style->export.dpi);
  g_settings_set_double (settings, "export-font-size", style->export.font_size);
  g_settings_set_boolean (settings, "export-greyscale", style->export.greyscale);
  g_settings_set_boolean (settings, "export-titles", style->titles);
  g_settings_set_boolean (settings, "export-marks", style->marks);
}

static gboolean
check_pane (BwPane *pane, GError **error)
{
  BwRunner *runner = bw_pane_get_runner (pane);
  switch (bw_runner_get_state (runner))
    {
    case BW_RUNNER_DONE:
      return TRUE;
    case BW_RUNNER_FAILED:
      g_set_error (error, G_IO_ERROR, G_IO_ERROR_FAILED, _ ("A plot could not be computed: %s"),
                   bw_runner_get_failure (runner));
      return FALSE;
    default:
      g_set_error_literal (error, G_IO_ERROR, G_IO_ERROR_PENDING, _ ("A plot is not finished yet."));
      return FALSE;
    }
}

BwPage *
bw_page_new (BwBoard *board, guint first, guint count, const BwPageStyle *style, GError **error)
{
  BwSession *session = bw_board_get_session (board);
  for (guint i = first; i < first + count; i++)
    if (!check_pane (bw_board_get_pane (board, i), error))
      return NULL;
  if (!bw_export_check (&style->export, count, error))
    return NULL;

  BwPage *page = g_new0 (BwPage, 1);
  page->style = *style;
  for (guint i = first; i < first + count; i++)
    {
      BwPane *pane = bw_board_get_pane (board, i);
      BwResult *result = bw_runner_get_result (bw_pane_get_runner (pane));
      BwFigure *reference = bw_canvas_get_reference (bw_pane_get_canvas (pane));
      Source *source = &page->sources[page->count++];

      *source = (Source){ bw_result_ref (result), bw_settings_copy (bw_session_get_pane (session, i)),
                          reference != NULL ? bw_figure_ref (reference) : NULL, .marks = { NAN, NAN } };
      if (style->marks && result->figure != NULL)
        bw_link_marks (&(BwLink){ session, i, result, result->figure }, source->marks);
    }
  return page;
}

void
bw_page_free (BwPage *page)
{
  for (Source *source = page->sources; source < page->sources + page->count; source++)
    {
      bw_result_unref (source->result);
      bw_settings_free (source->view);
      g_clear_pointer (&source->reference, bw_figure_unref);
      g_clear_pointer (&source->figure, bw_figure_unref);
    }
  g_free (page->path);
  g_free (page);
}

static void
lay_out (BwPage *page)
{
  for (guint i = 0; i < page->count; i++)
    {
      Source *source = &page->sources[i];
      gboolean bare = !page->style.titles;
      source->figure = bw_result_present (source->result, source->view);
      page->panels[i] =
          (BwPanel){ source->figure,
                     { .title = bare && !bw_settings_has (source->view, "title") ? "" : NULL,
                       .subtitle = bare ? "" : NULL,
                       .no_notices = page->style.no_notices,
                       .reference = source->reference,
                       .current = source->current,
                       .current_count = bw_marks_to_current (source->figure, source->marks, source->current) } };
    }
}

static void
draw_preview (GTask *task, gpointer source, gpointer data, GCancellable *cancellable)
{
  BwPage *page = data;
  GError *error = NULL;
  lay_out (page);
  cairo_surface_t *surface =
      bw_export_preview (page->panels, page->count, &page->style.export, page->pixels, &error);
  if (surface == NULL)
    g_task_return_error (task, error);
  else
    g_task_return_pointer (task, bw_texture_take_surface (surface), g_object_unref);
}

void
bw_page_preview (BwPage *page, int pixels, gpointer source, GAsyncReadyCallback callback)
{
  page->pixels = pixels;
  bw_pool_run (BW_LANE_SERVICE, source, NULL, draw_preview, page, (GDestroyNotify) bw_page_free, callback);
}

static void
write_page (GTask *task, gpointer source, gpointer data, GCancellable *cancellable)
{
  BwPage *page = data;
  GError *error = NULL;
  lay_out (page);
  g_autoptr (GBytes) bytes = bw_export_to_bytes (page->panels, page->count, &page->style.export, &error);
  if (bytes != NULL
      && bw_file_replace (page->path, g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes), &error))
    g_task_return_boolean (task, TRUE);
  else
    g_task_return_error (task, error);
}

void
bw_page_save (BwPage *page, const char *path, gpointer source, GAsyncReadyCallback callback)
{
  page->path = g_strdup (path);
  bw_pool_run (BW_LANE_SERVICE, source, NULL, write_page, page, (GDestroyNotify) bw_page_free, callback);
}

static GdkContentProvider *
provide (BwPage *page, BwFormat format, GError **error)
{
  static const char *const types[] = {
    [BW_FORMAT_PNG] = "image/png", [BW_FORMAT_SVG] = "image/svg+xml", [BW_FORMAT_PDF] = "application/pdf"
  };
  BwExport settings = page->style.export;
  settings.format = format;
  g_autoptr (GBytes) bytes = bw_export_to_bytes (page->panels, page->count, &settings, error);
  return bytes != NULL ? gdk_content_provider_new_for_bytes (types[format], bytes) : NULL;
}

static void
make_content (GTask *task, gpointer source, gpointer data, GCancellable *cancellable)
{
  BwPage *page = data;
  GError *error = NULL;
  lay_out (page);
  GdkContentProvider *providers[2] = { provide (page, BW_FORMAT_PNG, &error) };
  if (providers[0] == NULL)
    {
      g_task_return_error (task, error);
      return;
    }
  if (page->style.export.format != BW_FORMAT_PNG)
    providers[1] = provide (page, page->style.export.format, NULL);
  g_task_return_pointer (task, gdk_content_provider_new_union (providers, providers[1] != NULL ? 2 : 1),
                         g_object_unref);
}

static void
on_content_made (GObject *source, GAsyncResult *outcome, gpointer user_data)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (GdkContentProvider) content = g_task_propagate_pointer (G_TASK (outcome), &error);
  if (content != NULL)
    gdk_clipboard_set_content (gtk_widget_get_clipboard (GTK_WIDGET (source)), content);
  bw_show_toast (GTK_WIDGET (source), content != NULL ? _ ("Figure copied") : error->message);
}

void
bw_page_copy (BwPage *page, GtkWidget *widget)
{
  bw_pool_run (BW_LANE_SERVICE, widget, NULL, make_content, page, (GDestroyNotify) bw_page_free, on_content_made);
}
