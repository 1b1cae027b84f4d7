#include "session/bw-bundled.h"

#include "bw-bundled-resources.h"

#include <glib/gi18n.h>
#include <locale.h>

static char *
read_resource (const char *folder, const char *name, const char *extension)
{
  g_autofree char *path = g_strconcat ("/org/budworm/bundled/", folder, name, extension, NULL);
  g_autoptr (GBytes) bytes =
      g_resource_lookup_data (bw_bundled_get_resource (), path, G_RESOURCE_LOOKUP_FLAGS_NONE, NULL);

  return bytes != NULL ? g_strndup (g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes)) : NULL;
}

GStrv
bw_bundled_list (BwBundledKind kind)
{
  g_autofree char *names = read_resource ("", kind == BW_BUNDLED_EXAMPLE ? "examples" : "models", ".list");

  return g_strsplit (g_strstrip (names), " ", -1);
}

char *
bw_bundled_read (BwBundledKind kind, const char *name)
{
  return read_resource (kind == BW_BUNDLED_EXAMPLE ? "examples/" : "models/", name,
                        kind == BW_BUNDLED_MODEL ? ".model" : ".budworm");
}

const char *
bw_bundled_translate (const char *text)
{
  /* The translation of "" is the catalogue's header. */
  return text == NULL || *text == '\0' ? text : g_dgettext (GETTEXT_PACKAGE, text);
}

static char *
find_translations (void)
{
  g_autofree char *program = g_file_read_link ("/proc/self/exe", NULL);
  g_autofree char *folder = NULL;
  const char *const ancestors[] = { ".", "..", "../.." };

  if (program == NULL)
    return NULL;
  folder = g_path_get_dirname (program);
  for (guint i = 0; i < G_N_ELEMENTS (ancestors); i++)
    {
      g_autofree char *mark = g_build_filename (folder, ancestors[i], "meson-info", NULL);

      if (g_file_test (mark, G_FILE_TEST_IS_DIR))
        return g_build_filename (folder, ancestors[i], "po", NULL);
    }
  return g_build_filename (folder, "..", "share", "locale", NULL);
}

void
bw_locale_init (void)
{
  g_autofree char *folder = find_translations ();

  setlocale (LC_ALL, "");
  if (folder != NULL)
    bindtextdomain (GETTEXT_PACKAGE, folder);
  bind_textdomain_codeset (GETTEXT_PACKAGE, "UTF-8");
  textdomain (GETTEXT_PACKAGE);
}
