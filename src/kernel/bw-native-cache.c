/* Runs the compiler, and keeps what it makes in a folder that only the user can touch.
 *
 * A cached library is named for a hash of its source and options. It ends with a hash of its name and its own
 * bytes, since loading a damaged library would crash. */
#include "kernel/bw-native-private.h"

#include <glib/gstdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/utsname.h>
#include <time.h>
#include <unistd.h>

#define SEAL_LENGTH 64
#define LARGEST_LIBRARY (16 << 20)
#define KEPT_SECONDS (30 * 24 * 3600)

static const char *const common_options = "-O2 -std=gnu11 -w -fPIC -shared -pipe -fopenmp-simd -ffp-contract=off "
                                          "-fno-math-errno -fno-trapping-math -nostdlib";

static const char *const set_options[] = {
  [BW_INSTRUCTIONS_BASE] = "",
  [BW_INSTRUCTIONS_AVX2] = " -mavx2",
  [BW_INSTRUCTIONS_AVX512] = " -mavx512f -mprefer-vector-width=512",
};

static char *
private_folder (void)
{
  g_autofree char *folder = g_build_filename (g_get_user_cache_dir (), "budworm", "native", NULL);
  GStatBuf status;

  if (g_mkdir_with_parents (folder, 0700) != 0 || g_lstat (folder, &status) != 0)
    return NULL;
  if (!S_ISDIR (status.st_mode) || status.st_uid != geteuid () || (status.st_mode & 077) != 0)
    return NULL;
  return g_steal_pointer (&folder);
}

static gboolean
is_mounted_noexec (const char *folder)
{
  struct statvfs volume;

  return statvfs (folder, &volume) == 0 && (volume.f_flag & ST_NOEXEC) != 0;
}

static char *
seal_of (const char *name, const char *bytes, gsize length)
{
  return g_compute_hmac_for_data (G_CHECKSUM_SHA256, (const guchar *) name, strlen (name), (const guchar *) bytes,
                                  length);
}

static gboolean
is_intact (const char *path, const char *name)
{
  g_autofree char *bytes = NULL, *seal = NULL;
  GStatBuf status;
  gsize length;

  if (g_lstat (path, &status) != 0 || !S_ISREG (status.st_mode) || status.st_size > LARGEST_LIBRARY
      || !g_file_get_contents (path, &bytes, &length, NULL) || length <= SEAL_LENGTH)
    return FALSE;
  seal = seal_of (name, bytes, length - SEAL_LENGTH);
  return memcmp (seal, bytes + length - SEAL_LENGTH, SEAL_LENGTH) == 0;
}

static gboolean
run_compiler (const char *options, const char *source_path, const char *output_path)
{
  g_autofree char *compiler = g_find_program_in_path ("cc");
  g_autoptr (GStrvBuilder) builder = g_strv_builder_new ();
  g_auto (GStrv) words = g_strsplit (options, " ", -1);
  g_auto (GStrv) command = NULL;
  int wait_status;

  if (compiler == NULL)
    return FALSE;
  g_strv_builder_add (builder, compiler);
  g_strv_builder_addv (builder, (const char **) words);
  g_strv_builder_add_many (builder, "-o", output_path, source_path, NULL);
  command = g_strv_builder_end (builder);
  return g_spawn_sync (NULL, command, NULL, G_SPAWN_STDOUT_TO_DEV_NULL | G_SPAWN_STDERR_TO_DEV_NULL, NULL, NULL,
                       NULL, NULL, &wait_status, NULL)
         && g_spawn_check_wait_status (wait_status, NULL);
}

static void
compile (const char *source, const char *options, const char *path, const char *name)
{
  g_autofree char *unique = g_uuid_string_random ();
  g_autofree char *source_path = g_strconcat (path, ".", unique, ".c", NULL);
  g_autofree char *output_path = g_strconcat (path, ".", unique, NULL);
  g_autofree char *bytes = NULL;
  gsize length;

  if (g_file_set_contents_full (source_path, source, -1, G_FILE_SET_CONTENTS_NONE, 0600, NULL)
      && run_compiler (options, source_path, output_path)
      && g_file_get_contents (output_path, &bytes, &length, NULL))
    {
      g_autofree char *seal = seal_of (name, bytes, length);

      bytes = g_realloc (bytes, length + SEAL_LENGTH);
      memcpy (bytes + length, seal, SEAL_LENGTH);
      g_file_set_contents_full (path, bytes, (gssize) (length + SEAL_LENGTH), G_FILE_SET_CONTENTS_CONSISTENT, 0600,
                                NULL);
    }
  g_unlink (source_path);
  g_unlink (output_path);
}

static void
remove_old (const char *folder)
{
  g_autoptr (GDir) dir = g_dir_open (folder, 0, NULL);
  const char *name;

  while (dir != NULL && (name = g_dir_read_name (dir)) != NULL)
    {
      g_autofree char *path = g_build_filename (folder, name, NULL);
      GStatBuf status;

      if (g_lstat (path, &status) == 0 && status.st_mtime < time (NULL) - KEPT_SECONDS)
        g_unlink (path);
    }
}

GModule *
bw_native_cache_load (const char *source)
{
  g_autofree char *options = g_strconcat (common_options, set_options[bw_functions_instruction_set ()], NULL);
  g_autofree char *folder = private_folder ();
  g_autofree char *identity = NULL, *name = NULL, *path = NULL;
  struct utsname system;

  if (folder == NULL || is_mounted_noexec (folder) || uname (&system) != 0)
    return NULL;
  identity = g_strjoin ("\n", system.machine, options, source, NULL);
  name = g_compute_checksum_for_string (G_CHECKSUM_SHA256, identity, -1);
  path = g_strconcat (folder, G_DIR_SEPARATOR_S, name, ".so", NULL);
  if (!is_intact (path, name))
    {
      remove_old (folder);
      compile (source, options, path, name);
      if (!is_intact (path, name))
        return NULL;
    }
  /* Where a security policy refuses an intact library, it would refuse a new one too. */
  return g_module_open (path, G_MODULE_BIND_LOCAL);
}
