#include "session/bw-file.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gi18n.h>
#include <glib/gstdio.h>
#include <stdlib.h>
#include <unistd.h>

static int
write_all (int descriptor, const char *bytes, gsize length)
{
  while (length > 0)
    {
      gssize written = write (descriptor, bytes, length);

      if (written < 0 && errno != EINTR)
        return errno;
      bytes += MAX (written, 0);
      length -= MAX (written, 0);
    }
  return fsync (descriptor) == 0 || errno == EINVAL ? 0 : errno;
}

/* Only root may give a file away, and others only to a group of their own. Where the group is lost, the new one
 * gets no more than everybody had. Some file systems keep none of this, so a failure is no error. */
static void
copy_ownership (int descriptor, const GStatBuf *old)
{
  mode_t mode = old->st_mode & (S_IRWXU | S_IRWXG | S_IRWXO);

  if (fchown (descriptor, old->st_uid, old->st_gid) != 0 && fchown (descriptor, (uid_t) -1, old->st_gid) != 0)
    mode &= ~S_IRWXG | (mode & S_IRWXO) << 3;
  fchmod (descriptor, mode);
}

/* Gives 0 or an errno. @old is NULL for a new file. */
static int
write_beside (const char *path, const GStatBuf *old, const char *bytes, gsize length)
{
  g_autofree char *folder = g_path_get_dirname (path);
  g_autofree char *temporary = g_build_filename (folder, ".budworm-XXXXXX", NULL);
  int descriptor = g_mkstemp_full (temporary, O_WRONLY | O_CLOEXEC, old != NULL ? 0600 : 0666);
  int code;

  if (descriptor < 0)
    return errno;
  code = write_all (descriptor, bytes, length);
  if (old != NULL)
    copy_ownership (descriptor, old);
  if (close (descriptor) != 0 && code == 0)
    code = errno;
  if (code == 0 && g_rename (temporary, path) != 0)
    code = errno;
  if (code != 0)
    g_unlink (temporary);
  return code;
}

gboolean
bw_file_replace (const char *path, const char *bytes, gsize length, GError **error)
{
  g_autofree char *target = realpath (path, NULL);
  g_autofree char *name = g_filename_display_name (path);
  GStatBuf old;
  int code;

  if (target == NULL || g_stat (target, &old) != 0)
    code = write_beside (path, NULL, bytes, length);
  else if (!S_ISREG (old.st_mode))
    code = S_ISDIR (old.st_mode) ? EISDIR : ENOTSUP;
  else if (g_access (target, W_OK) != 0)
    code = errno;
  else
    code = write_beside (target, &old, bytes, length);
  if (code != 0)
    g_set_error (error, G_FILE_ERROR, g_file_error_from_errno (code), _ ("Could not write “%s”: %s"), name,
                 g_strerror (code));
  return code == 0;
}

gboolean
bw_file_has_extension (const char *path, const char *extension)
{
  const char *dot = strrchr (path, '.');

  return dot != NULL && g_ascii_strcasecmp (dot, extension) == 0;
}
