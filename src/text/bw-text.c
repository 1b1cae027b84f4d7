#include "text/bw-text.h"

#include "base/bw-error.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gi18n-lib.h>
#include <poll.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define PIPE_SECONDS 10

static gboolean
fail_too_large (const char *name, gsize limit, GError **error)
{
  g_autofree char *size = g_format_size_full (limit, G_FORMAT_SIZE_IEC_UNITS);
  g_set_error (error, BW_ERROR, BW_ERROR_LIMIT, _ ("%s is larger than the limit of %s"), name, size);
  return FALSE;
}

static gboolean
fail_with_errno (const char *name, GError **error)
{
  const char *reason = g_strerror (errno);
  g_set_error (error, BW_ERROR, BW_ERROR_VALUE, _ ("Cannot read %s: %s"), name, reason);
  return FALSE;
}

static gboolean
read_all (int file, const char *name, gsize limit, GString *bytes, GError **error)
{
  struct stat status;
  if (fstat (file, &status) != 0)
    return fail_with_errno (name, error);
  if (!S_ISREG (status.st_mode) && !S_ISFIFO (status.st_mode))
    {
      g_set_error (error, BW_ERROR, BW_ERROR_VALUE,
                   S_ISDIR (status.st_mode) ? _ ("%s is a folder, not a file") : _ ("%s is a device, not a file"),
                   name);
      return FALSE;
    }
  if ((guint64) status.st_size > limit)
    return fail_too_large (name, limit, error);

  gint64 deadline = g_get_monotonic_time () + PIPE_SECONDS * G_TIME_SPAN_SECOND;
  for (;;)
    {
      struct pollfd wanted = { .fd = file, .events = POLLIN };
      int wait = (int) ((deadline - g_get_monotonic_time ()) / 1000);
      if (S_ISFIFO (status.st_mode) && (wait <= 0 || poll (&wanted, 1, wait) == 0))
        {
          g_set_error (error, BW_ERROR, BW_ERROR_LIMIT, _ ("%s is a pipe that did not end within %d seconds"), name,
                       PIPE_SECONDS);
          return FALSE;
        }
      char block[1 << 16];
      ssize_t count = read (file, block, sizeof block);
      if (count == 0)
        return TRUE;
      if (count < 0 && errno != EINTR && errno != EAGAIN)
        return fail_with_errno (name, error);
      if (count > 0 && bytes->len + count > limit)
        return fail_too_large (name, limit, error);
      if (count > 0)
        g_string_append_len (bytes, block, count);
    }
}

GBytes *
bw_text_read_bytes (const char *path, gsize limit, GError **error)
{
  g_autofree char *name = g_filename_display_name (path);
  int file = open (path, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
  if (file < 0)
    {
      fail_with_errno (name, error);
      return NULL;
    }
  g_autoptr (GString) bytes = g_string_new (NULL);
  gboolean done = read_all (file, name, limit, bytes, error);
  close (file);
  return done ? g_string_free_to_bytes (g_steal_pointer (&bytes)) : NULL;
}

static gboolean
starts_with (const char *bytes, gsize length, const char *start, gsize count)
{
  return length >= count && memcmp (bytes, start, count) == 0;
}

/* Without a mark, UTF-16 shows in the zero half of each digit, space and Latin letter. */
static const char *
detect_wide (const char *bytes, gsize length)
{
  if (starts_with (bytes, length, "\xff\xfe\0\0", 4))
    return "UTF-32LE";
  if (starts_with (bytes, length, "\0\0\xfe\xff", 4))
    return "UTF-32BE";
  if (starts_with (bytes, length, "\xff\xfe", 2))
    return "UTF-16LE";
  if (starts_with (bytes, length, "\xfe\xff", 2))
    return "UTF-16BE";
  gsize zeros[2] = { 0, 0 }, count = MIN (length, 4096);
  for (gsize i = 0; i < count; i++)
    zeros[i % 2] += bytes[i] == 0;
  if (zeros[1] > count / 8 && zeros[1] > 8 * zeros[0])
    return "UTF-16LE";
  if (zeros[0] > count / 8 && zeros[0] > 8 * zeros[1])
    return "UTF-16BE";
  return NULL;
}

/* Most accented words are also well-formed GBK, so count the pairs that are everyday Chinese: its signs, and
 * characters that do not sit inside a Latin word as the "öß" of "Größe" does. */
static gboolean
looks_like_gbk (const guchar *bytes, gsize length)
{
  gsize chinese = 0, other = 0;
  for (gsize i = 0; i < length; i++)
    {
      guchar lead = bytes[i];
      if (lead < 0x80)
        continue;
      if (i + 1 == length || bytes[i + 1] < 0x30)
        return FALSE;
      gboolean before = i > 0 && g_ascii_isalpha (bytes[i - 1]);
      gboolean after = i + 2 < length && g_ascii_isalpha (bytes[i + 2]);
      gboolean in_word = lead > 0xd7 ? before || after : lead > 0xa9 && before && after;
      if (lead > 0xa0 && bytes[i + 1] > 0xa0 && !in_word)
        chinese++;
      else
        other++;
      i++;
    }
  return chinese > other;
}

static gunichar
from_windows_1252 (guchar byte)
{
  static const char upper[] = "€�‚ƒ„…†‡ˆ‰Š‹Œ�Ž��‘’“”•–—˜™š›œ�žŸ";
  return byte < 0x80 || byte >= 0xa0 ? byte : g_utf8_get_char (g_utf8_offset_to_pointer (upper, byte - 0x80));
}

/* Windows-1252, keeping any UTF-8 in it: a file that two programs have edited holds both. */
static char *
decode_western (const char *bytes, gsize length)
{
  GString *text = g_string_sized_new (length);
  for (const char *p = bytes, *end = bytes + length; p < end;)
    {
      gunichar c = g_utf8_get_char_validated (p, end - p);
      /* "×" or "ß" before a non-breaking space or "²" is UTF-8 for a script that such a file does not hold. */
      gboolean is_utf8 = c < 0x500 || (c >= 0x2000 && c <= 0x10ffff);
      g_string_append_unichar (text, is_utf8 ? c : from_windows_1252 (*p));
      p = is_utf8 ? g_utf8_next_char (p) : p + 1;
    }
  return g_string_free (text, FALSE);
}

/* In place. Ctrl-Z ended a file under DOS, and some programs still write it. */
static char *
normalise (char *text)
{
  char *out = text;
  for (const char *p = text; *p;)
    if (p[0] == '\xef' && g_str_has_prefix (p, "\ufeff"))
      p += 3;
    else if (*p == '\r')
      {
        gsize run = strspn (p, "\r");
        gboolean doubled = p[run] == '\n';
        for (gsize i = 0; i < (doubled ? 1 : run); i++)
          *out++ = '\n';
        p += run + doubled;
      }
    else if (p[0] == '\xc2' && p[1] == '\x85')
      *out++ = '\n', p += 2;
    else if (p[0] == '\xe2' && p[1] == '\x80' && (p[2] == '\xa8' || p[2] == '\xa9'))
      *out++ = '\n', p += 3;
    else if (*p == '\x1a')
      p++;
    else
      *out++ = *p++;
  *out = '\0';
  return text;
}

static char *
fail_binary (const char *bytes, gsize length, GError **error)
{
  gboolean workbook =
      starts_with (bytes, length, "PK\3\4", 4) || starts_with (bytes, length, "\xd0\xcf\x11\xe0", 4);
  g_set_error_literal (
      error, BW_ERROR, BW_ERROR_SYNTAX,
      workbook ? _ ("This is a workbook, a document or an archive. Save it as CSV or plain text, and open that")
               : _ ("This is not a text file"));
  return NULL;
}

char *
bw_text_decode (const char *bytes, gsize length, const char *encoding, GError **error)
{
  if (length == 0)
    return g_strdup ("");
  if (!encoding)
    encoding = detect_wide (bytes, length);
  gsize written = 0;
  if (encoding)
    {
      g_autofree char *text = g_convert (bytes, length, "UTF-8", encoding, NULL, &written, NULL);
      if (!text)
        {
          g_set_error (error, BW_ERROR, BW_ERROR_SYNTAX, _ ("This cannot be read as %s text"), encoding);
          return NULL;
        }
      return g_utf8_validate_len (text, written, NULL) ? normalise (g_steal_pointer (&text))
                                                       : fail_binary (bytes, length, error);
    }
  if (memchr (bytes, 0, length))
    return fail_binary (bytes, length, error);
  if (g_utf8_validate_len (bytes, length, NULL))
    return normalise (g_strndup (bytes, length));
  if (!starts_with (bytes, length, "\ufeff", 3) && looks_like_gbk ((const guchar *) bytes, length))
    {
      char *text = g_convert (bytes, length, "UTF-8", "GB18030", NULL, &written, NULL);
      if (text)
        return normalise (text);
    }
  return normalise (decode_western (bytes, length));
}

char *
bw_text_read (const char *path, gsize limit, GError **error)
{
  g_autoptr (GBytes) bytes = bw_text_read_bytes (path, limit, error);
  if (!bytes)
    return NULL;
  char *text = bw_text_decode (g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes), NULL, error);
  if (!text)
    {
      g_autofree char *name = g_filename_display_name (path);
      g_prefix_error (error, "%s: ", name);
    }
  return text;
}

char *
bw_text_stem (const char *path)
{
  char *name = g_filename_display_basename (path);
  char *dot = strrchr (name, '.');
  if (dot && dot > name)
    *dot = '\0';
  return name;
}
