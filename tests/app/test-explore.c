/* Exploring in the real window: sliders, linked plots, zooming, the editor, undo. */
#include "bw-desktop.h"

#include "app/bw-links.h"
#include "app/bw-widgets.h"

#include <math.h>

static BwResult *
result_of (BwWindow *window, guint pane)
{
  return bw_runner_get_result (bw_pane_get_runner (bw_desktop_pane (window, pane)));
}

static BwCanvas *
canvas_of (BwWindow *window, guint pane)
{
  return bw_pane_get_canvas (bw_desktop_pane (window, pane));
}

static const BwSettings *
settings_of (BwWindow *window, guint pane)
{
  return bw_session_get_pane (bw_window_get_session (window), pane);
}

/* A window with just these views. */
static BwWindow *
open_views (const char *model, const char *first, const char *second)
{
  BwWindow *window = bw_desktop_open (model);
  BwSession *session = bw_window_get_session (window);
  const char *names[] = { first, second };

  bw_session_set_n_panes (session, second != NULL ? 2 : 1);
  for (guint i = 0; i < bw_session_get_n_panes (session); i++)
    {
      g_autoptr (BwSettings) settings =
          bw_settings_new (bw_analysis_find (names[i], NULL), bw_session_get_model (session));
      bw_session_set_pane (session, i, settings);
    }
  bw_await ("canvas");
  bw_wait_until (bw_desktop_is_settled (window));
  return window;
}

static void
point_at_datum (BwWindow *window, guint pane, double x, double y, double offset)
{
  const BwFrame *frame = bw_canvas_get_frame (canvas_of (window, pane));
  bw_point_at (GTK_WIDGET (canvas_of (window, pane)), bw_frame_to_pixel (frame, BW_AXIS_X, x) + offset,
               bw_frame_to_pixel (frame, BW_AXIS_Y, y));
}

static void
point_at_fraction (BwWindow *window, guint pane, double x, double y)
{
  BwRect area = bw_canvas_get_frame (canvas_of (window, pane))->area;
  bw_point_at (GTK_WIDGET (canvas_of (window, pane)), area.x + x * area.width, area.y + y * area.height);
}

static void
test_entries (void)
{
  BwWindow *window = bw_desktop_open ("ludwig");

  bw_enter ("R/entry", "0,5");
  g_assert_cmpfloat (bw_desktop_parameter (window, "R"), ==, 0.5);
  bw_enter ("R/entry", "0.2059");
  bw_press ("Up Up Down");
  g_assert_cmpfloat (bw_desktop_parameter (window, "R"), ==, 0.206);
  bw_enter ("R/entry", "1e-8");
  g_assert_cmpfloat (bw_desktop_parameter (window, "R"), ==, 1e-8);
  bw_enter ("R/entry", "half");
  g_assert_cmpfloat (bw_desktop_parameter (window, "R"), ==, 1e-8);
  g_assert_true (gtk_widget_has_css_class (bw_find ("R/entry"), "error"));
  bw_press ("Escape");
  g_assert_false (gtk_widget_has_css_class (bw_find ("R/entry"), "error"));
  bw_click ("R/reset");
  g_assert_cmpfloat (bw_desktop_parameter (window, "R"), ==, 0.45);

  bw_enter ("u/entry", "C/2");
  g_assert_cmpstr (bw_session_get_model (bw_window_get_session (window))->states[0].initial_text, ==, "C/2");
  bw_click ("reset_all");
  g_assert_cmpstr (gtk_editable_get_text (GTK_EDITABLE (bw_find ("u/entry"))), ==, "3");
  bw_desktop_close (window);
}

static void
test_example_reset (void)
{
  BwWindow *window = bw_desktop_open ("small-forest");
  double capacity = bw_desktop_parameter (window, "C");

  g_assert_cmpfloat (capacity, !=, 12);
  bw_enter ("C/entry", "20");
  bw_press ("ctrl+r");
  g_assert_cmpfloat (bw_desktop_parameter (window, "C"), ==, capacity);
  bw_desktop_close (window);
}

static void
test_slider (void)
{
  BwWindow *window = open_views ("ludwig", "bifurcations", "simulate");
  g_autoptr (BwResult) diagram = bw_result_ref (result_of (window, 0));
  GtkWidget *slider = bw_await ("R/slider");

  bw_point_at (slider, 0.2 * gtk_widget_get_width (slider), gtk_widget_get_height (slider) / 2.0);
  bw_xdotool ("mousedown 1");
  for (int i = 0; i < 3; i++)
    {
      g_autoptr (BwResult) before = bw_result_ref (result_of (window, 1));
      bw_xdotool ("mousemove_relative 40 0");
      bw_wait_until (bw_canvas_get_result (canvas_of (window, 1)) != before);
    }
  bw_xdotool ("mouseup 1");
  double moved = bw_desktop_parameter (window, "R");
  g_assert_cmpfloat (moved, >, 0.5);
  bw_wait_until (bw_desktop_is_settled (window));
  g_assert_true (result_of (window, 0) == diagram);

  bw_press ("ctrl+z");
  g_assert_cmpfloat (bw_desktop_parameter (window, "R"), ==, 0.45);
  bw_press ("ctrl+shift+z");
  g_assert_cmpfloat (bw_desktop_parameter (window, "R"), ==, moved);
  bw_press ("Right");
  g_assert_cmpfloat (bw_desktop_parameter (window, "R"), >, moved);
  bw_desktop_close (window);
}

static void
test_diagram_links (void)
{
  BwWindow *window = open_views ("ludwig", "bifurcations", NULL);

  point_at_datum (window, 0, 0.547979, 1.1074, 4);
  bw_wait_until (bw_canvas_get_readout (canvas_of (window, 0)) != NULL);
  g_assert_nonnull (strstr (bw_canvas_get_readout (canvas_of (window, 0)), "0.5479"));
  bw_xdotool ("click 1");
  g_assert_cmpfloat_with_epsilon (bw_desktop_parameter (window, "R"), 0.547979, 1e-6);

  point_at_datum (window, 0, 0.7, 4, 0);
  bw_xdotool ("mousedown 1");
  point_at_datum (window, 0, 0.8, 4, 0);
  point_at_datum (window, 0, 0.9, 4, 0);
  bw_xdotool ("mouseup 1");
  g_assert_cmpfloat_with_epsilon (bw_desktop_parameter (window, "R"), 0.9, 0.003);
  bw_click ("undo");
  g_assert_cmpfloat_with_epsilon (bw_desktop_parameter (window, "R"), 0.547979, 1e-6);

  bw_click ("pin");
  g_assert_nonnull (bw_canvas_get_reference (canvas_of (window, 0)));
  bw_press ("ctrl+p");
  g_assert_null (bw_canvas_get_reference (canvas_of (window, 0)));
  bw_desktop_close (window);
}

static void
test_phase_link (void)
{
  BwWindow *window = bw_desktop_open (NULL);
  bw_click ("new_ode");
  bw_wait_until (bw_desktop_is_settled (window));
  guint pane = bw_link_reveal (bw_window_get_session (window), bw_analysis_find ("phase-plane", NULL), 0);
  bw_await ("canvas");
  bw_wait_until (bw_desktop_is_settled (window));

  point_at_datum (window, pane, 2.5, 0.8, 0);
  bw_xdotool ("click 1");
  const BwState *states = bw_session_get_model (bw_window_get_session (window))->states;
  g_assert_cmpfloat_with_epsilon (g_ascii_strtod (states[0].initial_text, NULL), 2.5, 0.05);
  g_assert_cmpfloat_with_epsilon (g_ascii_strtod (states[1].initial_text, NULL), 0.8, 0.05);
  bw_desktop_close (window);
}

static const char *
play_icon (BwWindow *window, guint pane)
{
  return gtk_button_get_icon_name (GTK_BUTTON (
      gtk_widget_get_template_child (GTK_WIDGET (bw_desktop_pane (window, pane)), BW_TYPE_PANE, "play")));
}

/* From each page, Tab passes the last pane's menu of views and comes round again, and so does Shift+Tab. */
static void
test_tab_goes_round (void)
{
  BwWindow *window = bw_desktop_open ("ludwig");
  GtkWidget *chooser = GTK_WIDGET (
      gtk_widget_get_template_child (GTK_WIDGET (bw_desktop_pane (window, 2)), BW_TYPE_PANE, "chooser"));

  for (guint k = 0; k < 8; k++)
    {
      g_autofree char *keys = g_strdup_printf ("alt+%u", 1 + k / 2);
      guint arrivals = 0;

      bw_press (keys);
      for (guint step = 0; step < 200 && arrivals < 2; step++)
        {
          const gboolean was_there = bw_widget_holds_focus (chooser);

          g_signal_emit_by_name (window, "move-focus", k % 2 == 0 ? GTK_DIR_TAB_FORWARD : GTK_DIR_TAB_BACKWARD);
          arrivals += !was_there && bw_widget_holds_focus (chooser);
        }
      g_assert_cmpuint (arrivals, ==, 2);
    }
  bw_desktop_close (window);
}

static void
test_heatmap_link (void)
{
  BwWindow *window = open_views ("ludwig-diffusion", "spacetime", NULL);
  BwSession *session = bw_window_get_session (window);
  double duration = bw_settings_get_number (result_of (window, 0)->settings, "time");

  point_at_fraction (window, 0, 0.25, 0.25);
  bw_xdotool ("click 1");
  g_assert_cmpstr (bw_settings_get_analysis (settings_of (window, 1))->name, ==, "profile");
  double time = bw_link_get_time (session);
  g_assert_cmpfloat_with_epsilon (fabs (time / duration - 0.5), 0.25, 0.01);

  bw_click ("play");
  bw_wait_until (bw_link_get_time (session) > time);
  for (guint pane = 0; pane < 2; pane++)
    g_assert_cmpstr (play_icon (window, pane), ==, "media-playback-pause-symbolic");
  bw_click ("play");
  for (guint pane = 0; pane < 2; pane++)
    g_assert_cmpstr (play_icon (window, pane), ==, "media-playback-start-symbolic");
  bw_press ("ctrl+z");
  g_assert_cmpfloat (bw_link_get_time (session), ==, time);
  bw_desktop_close (window);
}

/* Playing and scrubbing choose among frames that are there already. */
static void
test_picture_plays (void)
{
  g_autofree char *path =
      bw_desktop_write ("wood.model", "domain x in [0, 10], y in [0, 6] dirichlet\n"
                                      "state u = 0.1*sin(pi*x/10)*sin(pi*y/6)\nu' = laplacian(u) + u*(1 - u)\n");
  BwWindow *window = open_views (path, "picture", "simulate");
  BwSession *session = bw_window_get_session (window);
  const BwResult *film = result_of (window, 0);
  const double duration = bw_settings_get_number (film->settings, "time");

  g_assert_nonnull (film->frames);
  point_at_fraction (window, 1, 0.25, 0.5);
  bw_xdotool ("click 1");

  const double time = bw_link_get_time (session);

  g_assert_cmpfloat (time, >, 0);
  g_assert_cmpfloat (time, <, duration / 2);
  bw_click ("play");
  bw_wait_until (bw_link_get_time (session) > time);
  bw_click ("play");
  g_assert_true (result_of (window, 0) == film);
  bw_desktop_close (window);
}

static gboolean
is_orbit (const BwLayer *layer)
{
  const char *pick = bw_layer_get_style (layer)->pick;
  return pick != NULL && g_str_has_prefix (pick, "cycle ");
}

static void
test_orbit_link (void)
{
  BwWindow *window = open_views ("forest-delay", "cycles", NULL);
  const BwFigure *figure = bw_canvas_get_figure (canvas_of (window, 0));
  const BwLayer *layer;
  gsize count;

  for (guint i = 0; !is_orbit (layer = bw_figure_get_layer (figure, i));)
    i++;
  const double *points = bw_layer_get_points (layer, &count);
  double value = points[count / 2 * 2];
  point_at_datum (window, 0, value, points[count / 2 * 2 + 1], 0);
  bw_xdotool ("click 1");
  g_assert_cmpfloat_with_epsilon (bw_desktop_parameter (window, "tau"), value, 0.05);
  g_assert_cmpstr (bw_settings_get_analysis (settings_of (window, 1))->name, ==, "cycle");
  bw_wait_until (bw_desktop_is_settled (window));
  g_assert_false (bw_figure_is_empty (result_of (window, 1)->figure));
  bw_desktop_close (window);
}

static void
test_plane_link (void)
{
  BwWindow *window = open_views ("ludwig", "curves", NULL);
  point_at_datum (window, 0, 0.8, 20, 0);
  bw_xdotool ("click 1");
  g_assert_cmpfloat_with_epsilon (bw_desktop_parameter (window, "R"), 0.8, 0.005);
  g_assert_cmpfloat_with_epsilon (bw_desktop_parameter (window, "C"), 20, 0.2);
  bw_press ("ctrl+z");
  g_assert_cmpfloat (bw_desktop_parameter (window, "R"), ==, 0.45);
  g_assert_cmpfloat (bw_desktop_parameter (window, "C"), ==, 12);
  bw_desktop_close (window);
}

static double
sweep_width (BwWindow *window)
{
  bw_wait_until (bw_desktop_is_settled (window));
  BwSweep sweep = bw_settings_get_sweep (result_of (window, 0)->settings, "vary");
  return sweep.hi - sweep.lo;
}

static void
test_zoom (void)
{
  BwWindow *window = open_views ("forest-map", "orbits", NULL);
  double whole = sweep_width (window);
  BwRange shown = bw_canvas_get_frame (canvas_of (window, 0))->range[BW_AXIS_X];

  point_at_fraction (window, 0, 0.3, 0.2);
  bw_xdotool ("keydown shift mousedown 1");
  point_at_fraction (window, 0, 0.5, 0.8);
  bw_xdotool ("mouseup 1 keyup shift");
  double boxed = sweep_width (window);
  g_assert_cmpfloat_with_epsilon (boxed / (shown.hi - shown.lo), 0.2, 0.01);

  bw_xdotool ("click --repeat 2 --delay 10 4");
  g_assert_cmpfloat_with_epsilon (sweep_width (window) / boxed, 1 / (1.25 * 1.25), 0.01);

  shown = bw_canvas_get_frame (canvas_of (window, 0))->range[BW_AXIS_X];
  bw_click ("tool_pan");
  point_at_fraction (window, 0, 0.5, 0.5);
  bw_xdotool ("mousedown 1");
  point_at_fraction (window, 0, 0.25, 0.5);
  bw_xdotool ("mouseup 1");
  bw_wait_until (bw_desktop_is_settled (window));
  g_assert_cmpfloat_with_epsilon ((bw_canvas_get_frame (canvas_of (window, 0))->range[BW_AXIS_X].lo - shown.lo)
                                      / (shown.hi - shown.lo),
                                  0.25, 0.02);

  bw_click ("fit");
  g_assert_cmpfloat (sweep_width (window), ==, whole);
  g_assert_cmpfloat (bw_desktop_parameter (window, "h"), ==, 0.3);
  bw_desktop_close (window);
}

static void
test_editor (void)
{
  BwWindow *window = open_views ("ludwig", "simulate", NULL);
  BwSession *session = bw_window_get_session (window);
  g_autofree char *original = g_strdup (bw_session_get_model (session)->text);
  g_autoptr (BwResult) good = bw_result_ref (result_of (window, 0));

  bw_press ("alt+2 ctrl+End");
  bw_type ("let loss = growht");
  bw_await ("problem/Line *growth*");
  g_assert_true (result_of (window, 0) == good);
  GtkTextBuffer *buffer = gtk_text_view_get_buffer (GTK_TEXT_VIEW (bw_find ("editor/view")));
  GtkTextIter iter;
  gtk_text_buffer_get_end_iter (buffer, &iter);
  gtk_text_iter_backward_chars (&iter, strlen ("growht"));
  g_assert_true (gtk_text_iter_starts_tag (
      &iter, gtk_text_tag_table_lookup (gtk_text_buffer_get_tag_table (buffer), "error")));

  bw_press ("BackSpace BackSpace t h Return");
  bw_type ("param harvest = 0.25");
  bw_wait_until (strstr (bw_session_get_model (session)->text, "harvest = 0.25") != NULL);
  g_assert_null (bw_find ("problem"));
  bw_press ("alt+1");
  bw_await ("harvest/slider");
  while (strstr (bw_session_get_model (session)->text, "loss") != NULL)
    bw_click ("undo");
  g_assert_cmpstr (bw_session_get_model (session)->text, ==, original);
  g_assert_null (bw_find ("harvest/slider"));
  bw_desktop_close (window);
}

static void
test_panes (void)
{
  BwWindow *window = open_views ("ludwig", "bifurcations", NULL);

  bw_click ("layout");
  bw_click ("Two Panes");
  g_assert_cmpuint (bw_session_get_n_panes (bw_window_get_session (window)), ==, 2);
  bw_click ("board/chooser");
  g_autofree char *wanted = g_strconcat ("GtkPopoverMenu/", bw_analysis_find ("simulate", NULL)->title, NULL);
  g_autofree char *unfit = g_strconcat ("GtkPopoverMenu/", bw_analysis_find ("cobweb", NULL)->title, NULL);
  bw_await (wanted);
  g_assert_null (bw_find (unfit));
  bw_click (wanted);
  g_assert_cmpstr (bw_settings_get_analysis (settings_of (window, 0))->name, ==, "simulate");

  bw_click ("configure");
  bw_enter ("time/entry", "-1");
  g_assert_true (gtk_widget_has_css_class (bw_find ("time/entry"), "error"));
  bw_enter ("time/entry", "7");
  bw_wait_until (bw_desktop_is_settled (window));
  g_assert_cmpfloat_with_epsilon (bw_canvas_get_frame (canvas_of (window, 0))->range[BW_AXIS_X].hi, 7, 0.5);

  bw_click ("maximize");
  g_assert_false (gtk_widget_get_mapped (GTK_WIDGET (bw_desktop_pane (window, 1))));
  bw_press ("ctrl+m ctrl+t");
  g_assert_true (gtk_widget_get_mapped (GTK_WIDGET (bw_desktop_pane (window, 1))));
  bw_await ("board/table/* rows");
  bw_click ("board/more");
  bw_click ("Close Pane");
  g_assert_cmpuint (bw_session_get_n_panes (bw_window_get_session (window)), ==, 1);
  bw_desktop_close (window);
}

static void
test_failure (void)
{
  BwWindow *window = open_views ("forest-delay", "lyapunov", NULL);
  bw_enter ("tau/entry", "-1");
  bw_await ("failure/*delay*");
  g_assert_true (gtk_widget_has_css_class (bw_find ("board/stack"), "stale"));
  bw_press ("ctrl+z");
  bw_wait_until (bw_desktop_is_settled (window));
  g_assert_null (bw_find ("failure"));

  g_assert_true (bw_session_set_pane_setting (bw_window_get_session (window), 0, "time", "1e7", NULL));
  bw_await ("badge/Out of date*");
  bw_click ("stop");
  bw_await ("badge/Stopped*");
  bw_desktop_close (window);
}

static void
on_text_read (GObject *clipboard, GAsyncResult *outcome, gpointer text)
{
  *(char **) text = gdk_clipboard_read_text_finish (GDK_CLIPBOARD (clipboard), outcome, NULL);
}

static void
test_findings (void)
{
  BwWindow *window = open_views ("ludwig", "bifurcations", NULL);
  g_autofree char *text = NULL;

  bw_press ("alt+3");
  bw_await ("findings/*0.548*");
  bw_click ("points/view/u");
  bw_click ("points/copy");
  bw_click ("Copy as CSV");
  bw_await ("Table copied");
  gdk_clipboard_read_text_async (gtk_widget_get_clipboard (GTK_WIDGET (window)), NULL, on_text_read, &text);
  bw_wait_until (text != NULL);
  g_assert_true (g_pattern_match_simple ("*,0.54797*,0.32406*", text));

  bw_click ("points/0.32406*");
  bw_xdotool ("click --repeat 2 --delay 10 1");
  g_assert_cmpfloat_with_epsilon (bw_desktop_parameter (window, "R"), 0.324066, 1e-6);
  bw_desktop_close (window);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/explore/entries", test_entries);
  g_test_add_func ("/explore/example-reset", test_example_reset);
  g_test_add_func ("/explore/slider", test_slider);
  g_test_add_func ("/explore/links/diagram", test_diagram_links);
  g_test_add_func ("/explore/links/phase", test_phase_link);
  g_test_add_func ("/explore/links/heatmap", test_heatmap_link);
  g_test_add_func ("/explore/links/picture-plays", test_picture_plays);
  g_test_add_func ("/explore/tab", test_tab_goes_round);
  g_test_add_func ("/explore/links/orbit", test_orbit_link);
  g_test_add_func ("/explore/links/plane", test_plane_link);
  g_test_add_func ("/explore/zoom", test_zoom);
  g_test_add_func ("/explore/editor", test_editor);
  g_test_add_func ("/explore/panes", test_panes);
  g_test_add_func ("/explore/failure", test_failure);
  g_test_add_func ("/explore/findings", test_findings);
  return bw_desktop_run_tests ();
}
