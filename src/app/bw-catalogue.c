#include "app/bw-catalogue.h"

#include "app/bw-widgets.h"
#include "base/bw-locale.h"
#include "bw-config.h"
#include "plot/bw-draw.h"
#include "session/bw-session-file.h"

#include <glib/gstdio.h>

#define THUMBNAIL_SCALE 2

static void
item_free (gpointer data)
{
  BwCatalogueItem *item = data;
  g_free (item->name);
  g_free (item->title);
  g_free (item->group);
  g_free (item->detail);
  g_free (item->description);
  g_free (item);
}

static char *
translated (const char *text)
{
  return g_strdup (bw_locale_translate (text));
}

GPtrArray *
bw_catalogue_list (BwBundledKind kind)
{
  GPtrArray *items = g_ptr_array_new_with_free_func (item_free);
  g_auto (GStrv) names = bw_bundled_list (kind);

  for (GStrv name = names; *name != NULL; name++)
    {
      g_autoptr (BwSession) session = bw_session_open (*name, NULL, NULL);
      if (session == NULL)
        continue;
      const BwNotes *notes = kind == BW_BUNDLED_EXAMPLE ? bw_session_get_notes (session) : NULL;
      BwCatalogueItem *item = g_new0 (BwCatalogueItem, 1);

      item->name = g_strdup (*name);
      item->title = g_strdup (bw_session_get_title (session));
      item->detail = translated (notes != NULL ? notes->figure : bw_session_get_model (session)->source);
      item->group = translated (notes != NULL ? notes->group : NULL);
      item->description = translated (notes != NULL ? notes->description : NULL);
      g_ptr_array_add (items, item);
    }
  return items;
}

/* Named by all that the picture depends on. */
static char *
cache_path (const char *name, gboolean dark)
{
  static const BwBundledKind kinds[] = { BW_BUNDLED_MODEL, BW_BUNDLED_PANES, BW_BUNDLED_EXAMPLE };
  g_autoptr (GChecksum) sum = g_checksum_new (G_CHECKSUM_SHA256);

  g_checksum_update (sum, (const guchar *) BW_VERSION, -1);
  for (gsize i = 0; i < G_N_ELEMENTS (kinds); i++)
    {
      g_autofree char *text = bw_bundled_read (kinds[i], name);
      if (text != NULL)
        g_checksum_update (sum, (const guchar *) text, -1);
    }
  g_autofree char *file =
      g_strdup_printf ("%s-%.16s-%s.png", name, g_checksum_get_string (sum), dark ? "dark" : "light");
  return g_build_filename (g_get_user_cache_dir (), "budworm", "thumbnails", file, NULL);
}

static GdkTexture *
draw (const BwFigure *figure, gboolean dark)
{
  BwDrawOptions options = { .theme = dark ? BW_THEME_DARK : BW_THEME_LIGHT,
                            .scale = THUMBNAIL_SCALE,
                            .font_size = 10,
                            .thumbnail = TRUE,
                            .no_notices = TRUE };
  return bw_texture_take_surface (
      bw_figure_draw_image (figure, BW_THUMBNAIL_WIDTH, BW_THUMBNAIL_HEIGHT, &options, NULL));
}

/* A cache that cannot be written only costs time. */
static void
store (const BwFigure *figure, const char *name, gboolean dark)
{
  g_autofree char *path = cache_path (name, dark);
  g_autofree char *folder = g_path_get_dirname (path);
  g_autoptr (GdkTexture) texture = draw (figure, dark);
  g_autoptr (GBytes) png = texture != NULL ? gdk_texture_save_to_png_bytes (texture) : NULL;
  if (png != NULL && g_mkdir_with_parents (folder, 0700) == 0)
    g_file_set_contents (path, g_bytes_get_data (png, NULL), (gssize) g_bytes_get_size (png), NULL);
}

GdkTexture *
bw_thumbnail_new (const char *name, gboolean dark, BwThumbnailEffort effort, const BwJob *job)
{
  if (effort == BW_THUMBNAIL_CACHED)
    {
      g_autofree char *path = cache_path (name, dark);
      return gdk_texture_new_from_filename (path, NULL);
    }
  g_autoptr (BwSession) session = bw_session_open (name, NULL, NULL);
  BwWants wants = BW_WANT_FIGURE | (effort == BW_THUMBNAIL_DRAFT ? BW_WANT_DRAFT : 0);
  g_autoptr (BwInput) input =
      session != NULL ? bw_session_new_input (session, bw_session_get_pane (session, 0), wants, NULL) : NULL;
  g_autoptr (BwResult) result = input != NULL ? bw_input_run (input, job, NULL) : NULL;
  if (result == NULL || bw_job_is_cancelled (job))
    return NULL;

  g_autoptr (BwFigure) figure = bw_result_present (result, NULL);
  if (effort == BW_THUMBNAIL_FINAL)
    {
      store (figure, name, FALSE);
      store (figure, name, TRUE);
    }
  return draw (figure, dark);
}
