/* The session and the data that a command works on, and the files that it writes. */
#pragma once

#include "cli/bw-options.h"

/* As it was saved. What its reader skipped goes to standard error. */
BwSession *bw_subject_open (const BwOptions *options, GError **error);

/* Applies --set, --init and the options for observed data. */
gboolean bw_subject_adjust (BwSession *session, const BwOptions *options, GError **error);

/* A table of counts, shown as --column, --scale and --shift say. */
BwObserved *bw_subject_read_data (const char *path, const BwOptions *options, GError **error);

/* bw_input_run (), with its progress on a terminal and the doubts about @options among its notices. Where the
 * result goes to a file, its message and notices also go to standard error. */
BwResult *bw_subject_run (BwInput *input, const BwOptions *options, GError **error);

/* Refuses an -o whose extension is not among @extensions, which are separated by spaces; and no -o at all, if one
 * is @needed. */
gboolean bw_outputs_check (const BwOptions *options, const char *extensions, gboolean needed, GError **error);

gboolean bw_outputs_write_text (const char *path, const char *text, GError **error);
gboolean bw_outputs_write_figure (const BwOptions *options, const char *path, const BwPanel *panels, guint count,
                                  GError **error);
