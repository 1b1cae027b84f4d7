/* A private X display with the real application on it, driven by real pointer and key events from xdotool. */
#pragma once

#include "app/bw-window.h"

/* Starts the display and the application, with a home of their own, and ends them. */
void bw_desktop_start (void);
void bw_desktop_stop (void);

/* g_test_run () between the two. */
int bw_desktop_run_tests (void);

/* Under AddressSanitizer, looks for leaks now instead of at the end: before GTK's file chooser adds its own. */
void bw_desktop_check_leaks (void);

/* A new path in that home. */
char *bw_desktop_path (const char *name);
char *bw_desktop_write (const char *name, const char *text);
char *bw_desktop_read (const char *path);

/* Runs the main loop until @condition holds. The deadline is only there to turn a hang into a failure. */
#define bw_wait_until(condition)                                                                                   \
  for (gint64 since_ = g_get_monotonic_time ();; bw_desktop_turn (since_, G_STRLOC ": " #condition))               \
    if (condition)                                                                                                 \
  break
void bw_desktop_turn (gint64 since, const char *awaited);

/* A new window on @name, or on the start page for NULL, once its plots are finished. */
BwWindow *bw_desktop_open (const char *name);

/* Discards any changes, and waits until the window, its session and its jobs are gone. */
void bw_desktop_close (BwWindow *window);

BwPane *bw_desktop_pane (BwWindow *window, guint index);
gboolean bw_desktop_is_settled (BwWindow *window);
double bw_desktop_parameter (BwWindow *window, const char *name);

/* A widget on the screen, in the topmost window that has it, or NULL. @path is a list of steps with "/" between,
 * each a Builder id, a widget's name, or the text of a label, in which "*" stands for anything. */
GtkWidget *bw_find (const char *path);

/* The same once it is there and has been laid out. */
GtkWidget *bw_await (const char *path);

/* Runs xdotool with these arguments, split at spaces, and lets the application take the events. */
void bw_xdotool (const char *format, ...) G_GNUC_PRINTF (1, 2);

/* (@x, @y) is in @widget's own coordinates. */
void bw_point_at (GtkWidget *widget, double x, double y);
void bw_click (const char *path);

/* These go to the topmost window. @keys is as in "ctrl+s Return". */
void bw_press (const char *keys);
void bw_type (const char *text);

/* Replaces the text of an entry, and presses Enter. */
void bw_enter (const char *path, const char *text);

/* Answers the file chooser that is about to appear. */
void bw_choose_file (const char *path);
