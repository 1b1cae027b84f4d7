#include "app/bw-preferences.h"

#include "bw-config.h"

#include <glib/gi18n.h>

#define MAX_RECENT 8

static GSettingsSchema *
find_schema (void)
{
  static const char *const places[] = { ".", "src/app", "../../src/app", "../share/budworm",
                                        "../share/glib-2.0/schemas" };
  g_autofree char *program = g_file_read_link ("/proc/self/exe", NULL);
  g_autofree char *folder = g_path_get_dirname (program != NULL ? program : "/usr/bin/budworm");
  GSettingsSchemaSource *system = g_settings_schema_source_get_default ();

  for (gsize i = 0; i < G_N_ELEMENTS (places); i++)
    {
      g_autofree char *path = g_build_filename (folder, places[i], NULL);
      g_autoptr (GSettingsSchemaSource) source =
          g_settings_schema_source_new_from_directory (path, NULL, FALSE, NULL);
      GSettingsSchema *schema = source != NULL ? g_settings_schema_source_lookup (source, BW_APP_ID, FALSE) : NULL;
      if (schema != NULL)
        return schema;
    }
  return system != NULL ? g_settings_schema_source_lookup (system, BW_APP_ID, TRUE) : NULL;
}

void
bw_preferences_choose_backend (void)
{
  g_autofree char *socket = g_build_filename (g_get_user_runtime_dir (), "bus", NULL);
  if (g_getenv ("DBUS_SESSION_BUS_ADDRESS") == NULL && !g_file_test (socket, G_FILE_TEST_EXISTS))
    g_setenv ("GSETTINGS_BACKEND", "keyfile", FALSE);
}

GSettings *
bw_preferences_open (GError **error)
{
  g_autoptr (GSettingsSchema) schema = find_schema ();
  if (schema == NULL)
    {
      g_set_error (error, G_IO_ERROR, G_IO_ERROR_NOT_FOUND,
                   _ ("The settings schema %s is not installed. Run “./run install”, or start Budworm from its "
                      "build folder."),
                   BW_APP_ID);
      return NULL;
    }
  return g_settings_new_full (schema, NULL, NULL);
}

static void
update_recent (GSettings *settings, const char *path, gboolean keep)
{
  g_auto (GStrv) before = g_settings_get_strv (settings, "recent-files");
  g_autofree char *uri = g_filename_to_uri (path, NULL, NULL);
  const char *after[MAX_RECENT + 1] = { NULL };
  guint count = 0;

  if (uri == NULL)
    return;
  if (keep)
    after[count++] = uri;
  for (guint i = 0; before[i] != NULL && count < MAX_RECENT; i++)
    if (!g_str_equal (before[i], uri))
      after[count++] = before[i];
  g_settings_set_strv (settings, "recent-files", after);
}

void
bw_preferences_add_recent (GSettings *settings, const char *path)
{
  update_recent (settings, path, TRUE);
}

void
bw_preferences_remove_recent (GSettings *settings, const char *path)
{
  update_recent (settings, path, FALSE);
}
