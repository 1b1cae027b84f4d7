/* Runs the compiler, and keeps what it makes in a folder that only the user can touch.
 *
 * A cached library is named for a hash of its source and options. It ends with a hash of its name and its own
 * bytes, since loading a damaged library would crash. */
#include "kernel/bw-native-private.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/utsname.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define SEAL_LENGTH 64
#define LARGEST_LIBRARY (16 << 20)
#define KEPT_SECONDS (30 * 24 * 3600)

/* Straight-line code gains nothing from -O2, which takes half as long again. */
static const char *const common_options = "-O1 -std=gnu11 -w -fPIC -shared -pipe -fopenmp-simd -ffp-contract=off "
                                          "-fno-math-errno -fno-trapping-math -nostdlib";

static const char *const set_options[] = {
  [BW_INSTRUCTIONS_BASE] = "",
  [BW_INSTRUCTIONS_AVX2] = " -mavx2",
  [BW_INSTRUCTIONS_AVX512] = " -mavx512f -mprefer-vector-width=512",
};

/* Compiles, seals and publishes a library without this process, which may end first. Its arguments are the
 * library's name and path, a scratch path with the source beside it, and then the compiler's command. */
static const char *const compile_script =
    "name=$1 library=$2 scratch=$3; shift 3; umask 077; "
    "\"$@\" -o \"$scratch\" \"$scratch.c\" </dev/null "
    "&& seal=$({ printf %s \"$name\"; cat \"$scratch\"; } | sha256sum) "
    "&& printf %.64s \"$seal\" >>\"$scratch\" && mv -f \"$scratch\" \"$library\"; "
    "rm -f \"$scratch\" \"$scratch.c\"";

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
  g_autoptr (GChecksum) checksum = g_checksum_new (G_CHECKSUM_SHA256);

  g_checksum_update (checksum, (const guchar *) name, -1);
  g_checksum_update (checksum, (const guchar *) bytes, (gssize) length);
  return g_strdup (g_checksum_get_string (checksum));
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

/* The script gets the descriptor @lock as its input, and so holds the lock for as long as it runs. */
static void
compile (const char *source, const char *options, const char *path, const char *name, int lock)
{
  g_autofree char *compiler = g_find_program_in_path ("cc");
  g_autofree char *unique = g_uuid_string_random ();
  g_autofree char *scratch = g_strconcat (path, ".", unique, NULL);
  g_autofree char *source_path = g_strconcat (scratch, ".c", NULL);
  g_autoptr (GStrvBuilder) builder = g_strv_builder_new ();
  g_auto (GStrv) words = g_strsplit (options, " ", -1);
  g_auto (GStrv) command = NULL;
  GPid child;

  if (compiler == NULL)
    return;
  g_strv_builder_add_many (builder, "/bin/sh", "-c", compile_script, "sh", name, path, scratch, compiler, NULL);
  g_strv_builder_addv (builder, (const char **) words);
  command = g_strv_builder_end (builder);
  if (g_file_set_contents_full (source_path, source, -1, G_FILE_SET_CONTENTS_NONE, 0600, NULL)
      && g_spawn_async_with_fds (
          NULL, command, NULL, G_SPAWN_DO_NOT_REAP_CHILD | G_SPAWN_STDOUT_TO_DEV_NULL | G_SPAWN_STDERR_TO_DEV_NULL,
          NULL, NULL, &child, lock, -1, -1, NULL))
    while (waitpid (child, NULL, 0) < 0 && errno == EINTR)
      continue;
  g_unlink (source_path);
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

/* One compiler works in the folder at a time, so that commands in quick succession do not each start the same one.
 * Where the file system has no locks, they only repeat its work. */
static void
provide (const char *folder, const char *source, const char *options, const char *path, const char *name)
{
  const int lock = g_open (folder, O_RDONLY | O_CLOEXEC, 0);

  if (lock < 0)
    return;
  flock (lock, LOCK_EX);
  if (!is_intact (path, name))
    {
      remove_old (folder);
      compile (source, options, path, name, lock);
    }
  g_close (lock, NULL);
}

char *
bw_native_cache_find (const char *source)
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
  if (is_intact (path, name))
    return g_steal_pointer (&path);
  provide (folder, source, options, path, name);
  return is_intact (path, name) ? g_steal_pointer (&path) : NULL;
}
