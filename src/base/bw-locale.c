#include "base/bw-locale.h"

#include <libintl.h>
#include <locale.h>

/* How far below the top of a build tree a program may lie: tests/FOLDER/program. */
#define BUILD_DEPTH 3

static char *
find_program_folder (void)
{
  g_autofree char *program = g_file_read_link ("/proc/self/exe", NULL);
  return program != NULL ? g_path_get_dirname (program) : NULL;
}

char *
bw_locale_find_share (const char *name)
{
  g_autofree char *folder = find_program_folder ();
  if (folder == NULL)
    return NULL;
  g_autofree char *prefix = g_path_get_dirname (folder);
  g_autofree char *path = g_build_filename (prefix, "share", name, NULL);
  return g_file_test (path, G_FILE_TEST_IS_DIR) ? g_steal_pointer (&path) : NULL;
}

/* A build tree holds its catalogues as po/LANGUAGE/LC_MESSAGES/budworm.mo. */
static char *
find_in_build_tree (void)
{
  g_autofree char *folder = find_program_folder ();
  for (int depth = 0; folder != NULL && depth < BUILD_DEPTH; depth++)
    {
      g_autofree char *mark = g_build_filename (folder, "meson-info", NULL);
      if (g_file_test (mark, G_FILE_TEST_IS_DIR))
        return g_build_filename (folder, "po", NULL);
      g_autofree char *child = folder;
      folder = g_path_get_dirname (child);
    }
  return NULL;
}

void
bw_locale_init (void)
{
  g_autofree char *catalogues = find_in_build_tree ();
  if (catalogues == NULL)
    catalogues = bw_locale_find_share ("locale");

  /* Where the user's locale is not installed, messages in UTF-8 are better than ones full of question marks. */
  if (setlocale (LC_ALL, "") == NULL)
    setlocale (LC_ALL, "C.UTF-8");
  if (catalogues != NULL)
    bindtextdomain (GETTEXT_PACKAGE, catalogues);
  bind_textdomain_codeset (GETTEXT_PACKAGE, "UTF-8");
  textdomain (GETTEXT_PACKAGE);
}

const char *
bw_locale_translate (const char *text)
{
  /* The translation of "" is the catalogue's header. */
  return text != NULL && *text != '\0' ? g_dgettext (GETTEXT_PACKAGE, text) : text;
}
