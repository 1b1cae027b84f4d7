#include "cli/bw-console.h"

#include "plot/bw-label.h"

#include <errno.h>
#include <glib/gi18n.h>
#include <stdio.h>
#include <unistd.h>

#define COLUMNS 80
#define QUIET_MICROSECONDS 200000

gboolean
bw_console_print (const char *text, GError **error)
{
  if (fputs (text, stdout) >= 0 && fflush (stdout) == 0)
    return TRUE;
  g_set_error (error, G_FILE_ERROR, G_FILE_ERROR_IO, _ ("Could not write the output: %s"), g_strerror (errno));
  return FALSE;
}

void
bw_console_warn (const char *format, ...)
{
  g_autofree char *message = NULL;
  g_autofree char *valid = NULL;
  g_autofree char *plain = NULL;
  va_list arguments;

  va_start (arguments, format);
  message = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  valid = g_utf8_make_valid (message, -1);
  plain = bw_label_to_plain (valid);

  /* A message may quote a file, whose control characters the terminal would obey. */
  for (char *c = plain; *c != '\0'; c++)
    if (g_ascii_iscntrl (*c) && *c != '\n')
      *c = ' ';
  fprintf (stderr, "budworm-cli: %s\n", plain);
}

char *
bw_console_wrap (const char *text)
{
  char *wrapped = bw_label_to_plain (text);
  const char *line = wrapped;
  char *space = NULL;

  for (char *c = wrapped; *c != '\0'; c = g_utf8_next_char (c))
    {
      space = *c == ' ' ? c : space;
      if (space != NULL && g_utf8_pointer_to_offset (line, c) >= COLUMNS)
        {
          *space = '\n';
          line = g_steal_pointer (&space) + 1;
        }
    }
  return wrapped;
}

static void
show_progress (double fraction, gpointer data)
{
  BwProgress *progress = data;
  int percent = (int) (100 * CLAMP (fraction, 0, 1));

  flockfile (stderr);
  if (percent > progress->percent && g_get_monotonic_time () - progress->start > QUIET_MICROSECONDS)
    {
      progress->percent = percent;
      fprintf (stderr, "\r%s %3d%%", progress->name, percent);
    }
  funlockfile (stderr);
}

void
bw_progress_begin (BwProgress *progress, const char *name, guint threads)
{
  BwJob job = { .threads = threads,
                .progress = isatty (STDERR_FILENO) ? show_progress : NULL,
                .progress_data = progress };

  *progress = (BwProgress){ job, name, g_get_monotonic_time (), -1 };
}

void
bw_progress_end (BwProgress *progress)
{
  if (progress->percent >= 0)
    fprintf (stderr, "\r%*s\r", (int) (strlen (progress->name) + strlen (" 100%")), "");
}
