/* bench-window [MODEL…]: how quickly the real window answers, on each bundled model's default panes.
 *
 * It runs on its own X display with GTK's software renderer, so painting costs more than on a desktop. */
#include "bw-desktop.h"

#include "app/bw-application.h"
#include "app/bw-pool.h"
#include "session/bw-bundled.h"

#include <malloc.h>
#include <math.h>
#include <stdlib.h>

#define STARTS 3
#define SINGLE_MOVES 5
#define DRAG_MOVES 90
#define FRAME_MS 16
#define MEMORY_MOVES 1000

static double
now_ms (void)
{
  return (double) g_get_monotonic_time () / 1000;
}

static int
compare_numbers (const void *a, const void *b)
{
  return (*(const double *) a > *(const double *) b) - (*(const double *) a < *(const double *) b);
}

static double
median (double *values, gsize count)
{
  qsort (values, count, sizeof *values, compare_numbers);
  return values[count / 2];
}

static void
set_flag (gboolean *flag)
{
  *flag = TRUE;
}

static gboolean
on_timeout (gpointer flag)
{
  set_flag (flag);
  return G_SOURCE_REMOVE;
}

static void
pass_time (guint milliseconds)
{
  gboolean passed = FALSE;
  g_timeout_add (milliseconds, on_timeout, &passed);
  bw_wait_until (passed);
}

static void
await_paint (BwWindow *window)
{
  GdkFrameClock *clock = gtk_widget_get_frame_clock (GTK_WIDGET (window));
  gboolean painted = FALSE;
  gulong handler = g_signal_connect_swapped (clock, "after-paint", G_CALLBACK (set_flag), &painted);
  gdk_frame_clock_request_phase (clock, GDK_FRAME_CLOCK_PHASE_AFTER_PAINT);
  bw_wait_until (painted);
  g_signal_handler_disconnect (clock, handler);
}

static guint
count_panes (BwWindow *window)
{
  return bw_window_get_session (window) != NULL ? bw_session_get_n_panes (bw_window_get_session (window)) : 0;
}

static BwResult *
drawn_result (BwWindow *window, guint pane)
{
  return bw_canvas_get_result (bw_pane_get_canvas (bw_desktop_pane (window, pane)));
}

static gboolean
has_a_plot (BwWindow *window)
{
  for (guint i = 0; i < count_panes (window); i++)
    if (drawn_result (window, i) != NULL)
      return TRUE;
  return FALSE;
}

/* In a process of its own, which prints the time of its first plot. */
static int
show_first_plot (const char *model)
{
  BwApplication *application = bw_application_new (NULL);
  g_application_register (G_APPLICATION (application), NULL, NULL);
  BwWindow *window = BW_WINDOW (bw_application_open_window (application, model));
  bw_wait_until (has_a_plot (window));
  await_paint (window);
  g_print ("%.0f\n", now_ms ());
  fflush (stdout);
  _Exit (EXIT_SUCCESS);
}

static double
time_start (const char *model)
{
  double times[STARTS];
  for (int i = 0; i < STARTS; i++)
    {
      const char *arguments[] = { "/proc/self/exe", "--first-plot", model, NULL };
      g_autofree char *output = NULL;
      double start = now_ms ();
      g_spawn_sync (NULL, (char **) arguments, NULL, G_SPAWN_DEFAULT, NULL, NULL, &output, NULL, NULL, NULL);
      times[i] = output != NULL && *output != '\0' ? g_ascii_strtod (output, NULL) - start : NAN;
    }
  return median (times, STARTS);
}

typedef struct
{
  GtkRange *range;
  double home;
} Slider;

/* Within 3% of the slider's length around where it began, and never twice to the same place. */
static void
slide (Slider slider, guint move)
{
  gboolean handled;
  double position = CLAMP (slider.home, 0.03, 0.97) + 0.03 * sin (0.7 * (move + 1));
  g_signal_emit_by_name (slider.range, "change-value", GTK_SCROLL_JUMP, position, &handled);
}

/* Raises @slowest to the longest that a pane of each kind, without and with a sweep, takes to show a move. */
static void
time_move (BwWindow *window, Slider slider, guint move, double slowest[2])
{
  gboolean waiting[BW_MAX_PANES] = { FALSE };
  BwResult *before[BW_MAX_PANES] = { NULL };
  guint left = 0;
  double start = now_ms ();

  slide (slider, move);
  for (guint i = 0; i < count_panes (window); i++)
    if (bw_runner_get_state (bw_pane_get_runner (bw_desktop_pane (window, i))) == BW_RUNNER_COMPUTING
        && drawn_result (window, i) != NULL)
      {
        before[i] = bw_result_ref (drawn_result (window, i));
        waiting[i] = TRUE;
        left++;
      }
  for (gint64 since = g_get_monotonic_time (); left > 0; bw_desktop_turn (since, "a new picture"))
    for (guint i = 0; i < count_panes (window); i++)
      if (waiting[i] && (drawn_result (window, i) != before[i] || bw_pane_is_settled (bw_desktop_pane (window, i))))
        {
          const BwSettings *used = before[i]->settings;
          gboolean sweeps = bw_analysis_find_spec (bw_settings_get_analysis (used), "vary") != NULL
                            && bw_settings_has (used, "vary");
          slowest[sweeps] = fmax (slowest[sweeps], now_ms () - start);
          bw_result_unref (before[i]);
          waiting[i] = FALSE;
          left--;
        }
  bw_wait_until (bw_desktop_is_settled (window));
}

static void
time_moves (BwWindow *window, Slider slider, double medians[2])
{
  double times[2][SINGLE_MOVES];
  for (guint move = 0; move < SINGLE_MOVES; move++)
    {
      double slowest[2] = { NAN, NAN };
      time_move (window, slider, move, slowest);
      pass_time (2 * FRAME_MS);
      times[0][move] = slowest[0];
      times[1][move] = slowest[1];
    }
  for (int kind = 0; kind < 2; kind++)
    medians[kind] = fmax (medians[kind], median (times[kind], SINGLE_MOVES));
}

/* The main loop stalls from the end of one poll to the start of the next. */
static struct
{
  double woke, longest;
  double used, most_used; /* in the thread's processor time, which other programs do not add to */
} stall;

static double
used_ms (void)
{
  struct timespec time;
  clock_gettime (CLOCK_THREAD_CPUTIME_ID, &time);
  return (double) time.tv_sec * 1e3 + (double) time.tv_nsec / 1e6;
}

static int
timed_poll (GPollFD *descriptors, guint count, int timeout)
{
  stall.longest = fmax (stall.longest, now_ms () - stall.woke);
  stall.most_used = fmax (stall.most_used, used_ms () - stall.used);
  int ready = g_poll (descriptors, count, timeout);
  stall.woke = now_ms ();
  stall.used = used_ms ();
  return ready;
}

static void
time_drag (BwWindow *window, Slider slider, guint moves, guint interval)
{
  stall.woke = now_ms ();
  stall.used = used_ms ();

  g_main_context_set_poll_func (NULL, timed_poll);
  for (guint move = 0; move < moves; move++)
    {
      slide (slider, move);
      pass_time (interval);
    }
  g_main_context_set_poll_func (NULL, NULL);
  bw_wait_until (bw_desktop_is_settled (window));
}

/* Each pane is given far more than it can do, and then all are stopped. */
static double
time_cancel (BwWindow *window, Slider slider)
{
  for (guint i = 0; i < count_panes (window); i++)
    bw_session_set_pane_setting (bw_window_get_session (window), i, "time", "1e6", NULL);
  slide (slider, 0);
  pass_time (100);
  double start = now_ms ();
  g_action_group_activate_action (G_ACTION_GROUP (window), "stop", NULL);
  bw_wait_until (bw_pool_count (bw_pool_get_default (), BW_LANE_COMPUTE) == 0);
  return now_ms () - start;
}

static double
heap_megabytes (void)
{
  struct mallinfo2 heap = mallinfo2 ();
  return (double) (heap.uordblks + heap.hblkhd) / (1 << 20);
}

static Slider
find_slider (BwWindow *window, guint index)
{
  const BwModel *model = bw_session_get_model (bw_window_get_session (window));
  g_autofree char *path =
      g_strdup_printf ("parameters/%s/slider", model->parameters[MIN (index, model->n_parameters - 1)].name);
  GtkRange *range = GTK_RANGE (bw_await (path));
  return (Slider){ range, gtk_range_get_value (range) };
}

static void
print_time (double milliseconds)
{
  isnan (milliseconds) ? g_print (" – |") : g_print (" %.0f |", milliseconds);
}

/* The first parameter is usually the swept one, and the second makes the diagrams compute too. */
static void
measure (const char *model)
{
  double start = time_start (model), moves[2] = { NAN, NAN };
  BwWindow *window = bw_desktop_open (model);

  /* An example may open on another page. */
  g_action_group_activate_action (G_ACTION_GROUP (window), "page", g_variant_new_string ("parameters"));

  Slider sliders[] = { find_slider (window, 0), find_slider (window, 1) };

  stall.longest = stall.most_used = 0;
  for (gsize i = 0; i < G_N_ELEMENTS (sliders); i++)
    {
      time_moves (window, sliders[i], moves);
      time_drag (window, sliders[i], DRAG_MOVES, FRAME_MS);
    }
  double longest = stall.longest, most_used = stall.most_used, heap = heap_megabytes ();
  time_drag (window, sliders[1], MEMORY_MOVES, 2);
  double growth = heap_megabytes () - heap;

  g_print ("| %s |", model);
  print_time (start);
  print_time (moves[0]);
  print_time (moves[1]);
  print_time (longest);
  print_time (most_used);
  print_time (time_cancel (window, sliders[1]));
  g_print (" %.1f | %+.1f |\n", heap, growth);
  bw_desktop_close (window);
}

int
main (int argc, char **argv)
{
  if (argc == 3 && g_str_equal (argv[1], "--first-plot"))
    return show_first_plot (argv[2]);

  g_auto (GStrv) models = argc > 1 ? g_strdupv (argv + 1) : bw_bundled_list (BW_BUNDLED_MODEL);
  bw_desktop_start ();
  g_print (
      "| model | first plot, ms | move to new run, ms | move to new diagram, ms | longest stall, ms | of which "
      "processor, ms | cancel, ms | heap, MB | after 1000 moves, MB |\n"
      "| --- | --: | --: | --: | --: | --: | --: | --: | --: |\n| *aim* | 500 | 50 | 150 | 30 | | 50 | | 0 |\n");
  for (GStrv model = models; *model != NULL; model++)
    measure (*model);
  bw_desktop_stop ();
  return EXIT_SUCCESS;
}
