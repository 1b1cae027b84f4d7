/* Standard output and standard error. Text is written as UTF-8, whatever the locale. */
#pragma once

#include "analysis/bw-analysis.h"

gboolean bw_console_print (const char *text, GError **error);

/* A line on standard error, behind the program's name. It may hold label text. */
void bw_console_warn (const char *format, ...) G_GNUC_PRINTF (1, 2);

/* @text in lines that fit a terminal. */
char *bw_console_wrap (const char *text);

typedef struct
{
  BwJob job;
  const char *name;
  gint64 start;
  int percent; /* the last shown, or −1 */
} BwProgress;

/* Fills in a job that shows its progress where standard error is a terminal. */
void bw_progress_begin (BwProgress *progress, const char *name, guint threads);
void bw_progress_end (BwProgress *progress);
