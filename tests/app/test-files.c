/* Files in the real window: exporting, saving, opening, and losing nothing. */
#include "bw-desktop.h"

#include "session/bw-session-file.h"
#include "session/bw-session-fits.h"

#include <sys/resource.h>

static gboolean
is_marked (BwWindow *window)
{
  return g_str_has_prefix (gtk_window_get_title (GTK_WINDOW (window)), "•");
}

static gboolean
file_has (const char *path, const char *part)
{
  g_autofree char *text = NULL;
  return g_file_get_contents (path, &text, NULL, NULL) && strstr (text, part) != NULL;
}

static char *
export_numbers (const char *name)
{
  g_autofree char *path = bw_desktop_path (name);
  bw_press ("ctrl+4 ctrl+shift+e");
  bw_choose_file (path);
  bw_wait_until (file_has (path, "\n"));
  return bw_desktop_read (path);
}

static void
test_main_job (void)
{
  g_autofree char *figure = bw_desktop_path ("figure.svg"), *stem = bw_desktop_path ("wave"),
                  *saved = bw_desktop_path ("wave.budworm");
  BwWindow *window = bw_desktop_open (NULL);

  bw_desktop_check_leaks ();
  bw_await ("ludwig");
  bw_click ("search");
  bw_type ("stage-diffusion");
  bw_wait_until (bw_find ("stage-diffusion") != NULL && bw_find ("ludwig") == NULL);
  bw_click ("stage-diffusion");
  bw_wait_until (bw_desktop_is_settled (window));
  g_assert_false (is_marked (window));
  bw_enter ("tau/entry", "0.205");
  bw_wait_until (bw_desktop_is_settled (window));
  g_assert_true (is_marked (window));
  for (guint i = 0; i < 4; i++)
    g_assert_false (bw_figure_is_empty (bw_canvas_get_figure (bw_pane_get_canvas (bw_desktop_pane (window, i)))));

  bw_click ("export");
  bw_enter ("BwExportDialog/width", "120");
  bw_wait_until (gtk_picture_get_paintable (GTK_PICTURE (bw_find ("preview"))) != NULL);
  bw_click ("BwExportDialog/save");
  bw_choose_file (figure);
  bw_wait_until (bw_find ("BwExportDialog") == NULL);
  g_assert_true (file_has (figure, "<svg") && file_has (figure, "width=\"340.1")); /* 120 mm, in points */
  g_autofree char *numbers = export_numbers ("before.csv");

  bw_press ("ctrl+s");
  bw_choose_file (stem);
  bw_wait_until (!is_marked (window));
  bw_desktop_close (window);

  window = bw_desktop_open (NULL);
  bw_await ("recent/wave.budworm");
  bw_press ("ctrl+o");
  bw_choose_file (saved);
  bw_wait_until (bw_desktop_is_settled (window));
  g_assert_cmpfloat (bw_desktop_parameter (window, "tau"), ==, 0.205);
  g_autofree char *again = export_numbers ("after.csv");
  g_assert_cmpstr (again, ==, numbers);

  bw_press ("ctrl+shift+c");
  bw_wait_until (gdk_content_formats_contain_mime_type (
      gdk_clipboard_get_formats (gtk_widget_get_clipboard (GTK_WIDGET (window))), "image/png"));
  bw_desktop_close (window);
}

static char *
write_session (const char *name)
{
  g_autoptr (BwSession) session = bw_session_open ("ludwig", NULL, NULL);
  g_autofree char *text = bw_session_to_text (session);
  return bw_desktop_write (name, text);
}

/* A limit on the size of files stands in for a full disk. */
static void
test_failed_save (void)
{
  g_autofree char *path = write_session ("full.budworm");
  g_autofree char *before = bw_desktop_read (path);
  BwWindow *window = bw_desktop_open (path);
  struct rlimit usual;

  bw_enter ("R/entry", "0.61");
  signal (SIGXFSZ, SIG_IGN);
  getrlimit (RLIMIT_FSIZE, &usual);
  setrlimit (RLIMIT_FSIZE, &(struct rlimit){ 100, usual.rlim_max });
  bw_press ("ctrl+w");
  bw_click ("AdwMessageDialog/Save");
  bw_await ("Could Not Save");
  setrlimit (RLIMIT_FSIZE, &usual);
  bw_click ("AdwMessageDialog/Close");
  g_autofree char *after = bw_desktop_read (path);
  g_assert_cmpstr (after, ==, before);
  g_assert_true (is_marked (window));

  bw_press ("ctrl+w");
  bw_click ("AdwMessageDialog/Save");
  bw_wait_until (bw_find ("BwWindow") == NULL);
  g_assert_true (file_has (path, "0.61"));
}

static void
test_unsaved_work (void)
{
  g_autofree char *damaged = bw_desktop_write ("damaged <b>&.budworm", "{\"format\": ");
  BwWindow *window = bw_desktop_open ("ludwig");
  BwSession *session = bw_window_get_session (window);

  bw_enter ("R/entry", "0.61");
  bw_window_open (window, damaged);
  bw_await ("Could Not Open*damaged <b>&*");
  bw_click ("AdwMessageDialog/Close");
  bw_press ("ctrl+n");
  bw_click ("AdwMessageDialog/Cancel");
  g_assert_true (bw_window_get_session (window) == session);
  g_assert_cmpfloat (bw_desktop_parameter (window, "R"), ==, 0.61);

  bw_click ("chooser");
  bw_click ("GtkPopoverMenu/Pitchfork*");
  bw_click ("AdwMessageDialog/Discard");
  bw_await ("alpha/slider");
  g_assert_false (is_marked (window));
  bw_desktop_close (window);
}

static gboolean
recovery_has (const char *part)
{
  g_autofree char *folder = bw_desktop_path ("budworm/recovery");
  g_autoptr (GDir) listing = g_dir_open (folder, 0, NULL);
  const char *name;
  while (listing != NULL && (name = g_dir_read_name (listing)) != NULL)
    {
      g_autofree char *path = g_build_filename (folder, name, NULL);
      if ((g_str_has_suffix (name, ".budworm") || g_str_has_suffix (name, ".state")) && file_has (path, part))
        return TRUE;
    }
  return FALSE;
}

static void
test_crash (void)
{
  g_autofree char *program = g_test_build_filename (G_TEST_BUILT, "..", "src", "app", "budworm", NULL);
  g_autofree char *path = write_session ("crash.budworm");
  g_autoptr (GSubprocess) process = g_subprocess_new (G_SUBPROCESS_FLAGS_NONE, NULL, program, path, NULL);

  bw_xdotool ("search --sync --onlyvisible --name predation windowfocus --sync");
  bw_xdotool ("key alt+2 ctrl+End p a r a m space k e p t equal 7 Return");
  bw_wait_until (recovery_has ("kept=7") && !recovery_has ("draft"));
  bw_xdotool ("type unfinished");
  bw_wait_until (recovery_has ("unfinished"));

  BwWindow *window = bw_desktop_open (NULL);
  bw_window_offer_recovery (window);
  g_assert_null (bw_find ("AdwMessageDialog")); /* its owner is alive */
  g_subprocess_force_exit (process);
  g_assert_true (g_subprocess_wait (process, NULL, NULL));
  bw_window_offer_recovery (window);
  bw_click ("AdwMessageDialog/Recover");
  bw_await ("problem");
  g_assert_cmpfloat (bw_desktop_parameter (window, "kept"), ==, 7);
  g_assert_true (is_marked (window));

  bw_press ("ctrl+z ctrl+s");
  bw_wait_until (file_has (path, "kept=7") && !recovery_has (""));
  bw_desktop_close (window);
}

static void
test_xppaut (void)
{
  g_autofree char *path = bw_desktop_write ("decay.ode", "par k=0.5\nx'=-k*x\ninit x=2\nbndry x-1\ndone\n");
  g_autofree char *model = bw_desktop_path ("decay.model");
  BwWindow *window = bw_desktop_open (path);

  bw_await ("notice_bar/*bndry*");
  bw_enter ("k/entry", "0.75");
  bw_click ("main_button");
  bw_click ("Export Model…");
  bw_choose_file (model);
  bw_wait_until (file_has (model, "param k = 0.75"));
  bw_desktop_close (window);
}

static void
test_field_data (void)
{
  g_autofree char *path =
      bw_desktop_write ("counts.csv", "date,larvae\n01/02/2001,4\n03/04/2002,9\n05/06/2003,2\n07/08/2004,6\n");
  BwWindow *window = bw_desktop_open ("ludwig");

  bw_press ("ctrl+shift+o");
  bw_choose_file (path);
  bw_await ("answers/dmy");
  g_assert_false (gtk_widget_is_sensitive (bw_find ("add")));
  bw_click ("answers/dmy");
  bw_await ("BwDataDialog/canvas");
  bw_enter ("BwDataDialog/scale", "0,5");
  bw_click ("add");
  const BwObserved *observed = bw_session_get_observed (bw_window_get_session (window));
  g_assert_cmpfloat (observed->scale, ==, 0.5);
  g_assert_cmpfloat_with_epsilon (observed->t[0], 2001 + 31 / 365.0, 0.005);

  bw_enter ("data/shift", "-2000");
  g_assert_cmpfloat (bw_session_get_observed (bw_window_get_session (window))->shift, ==, -2000);
  bw_wait_until (bw_desktop_is_settled (window));
  /* The solution rises to 9.107, and the counts to 9. */
  bw_click ("match");
  bw_wait_until (bw_session_get_observed (bw_window_get_session (window))->scale != 0.5);
  g_assert_cmpfloat (bw_session_get_observed (bw_window_get_session (window))->scale, ==, 1.01);
  bw_click ("Remove");
  g_assert_null (bw_session_get_observed (bw_window_get_session (window)));
  bw_desktop_close (window);
}

/* The counts double each day, and are half of the population. */
static void
test_fit (void)
{
  g_autofree char *table =
      bw_desktop_write ("doubling.csv", "day,seen\n0,10.2\n1,19.7\n2,40.5\n3,79\n4,161\n5,320\n");
  g_autofree char *model = bw_desktop_write ("growth.model", "param r = 0.1\nstate u = 1\nu' = r*u\n");
  BwWindow *window = bw_desktop_open (model);
  BwSession *session = bw_window_get_session (window);

  g_assert_null (bw_find ("switcher/Fit"));
  bw_press ("ctrl+shift+o");
  bw_choose_file (table);
  bw_await ("BwDataDialog/canvas");
  bw_click ("add");
  bw_click ("switcher/Fit");
  bw_click ("BwFitPage/start");
  bw_await ("BwFitPage/*needs unknowns*");
  bw_enter ("BwFitForm/columns/entry", "u/2");
  bw_click ("unknowns/r");
  bw_click ("unknowns/u(0)");
  bw_click ("BwFitPage/start");
  bw_await ("BwFitPage/*Starts that reached*");
  g_assert_cmpfloat (bw_desktop_parameter (window, "r"), ==, 0.1);
  bw_click ("BwFitPage/apply");
  g_assert_cmpfloat_with_epsilon (bw_desktop_parameter (window, "r"), G_LN2, 0.01);
  g_assert_cmpfloat_with_epsilon (g_ascii_strtod (bw_session_get_initial (session, 0), NULL), 20, 0.5);
  bw_wait_until (bw_desktop_is_settled (window));

  /* A search that is cancelled leaves nothing. */
  bw_enter ("BwFitForm/starts/BwEntry", "100000");
  bw_click ("BwFitPage/start");
  /* Not with the pointer, which can miss while the page is laid out for the search. */
  g_signal_emit_by_name (bw_await ("BwFitPage/cancel"), "clicked");
  bw_await ("BwFitPage/apply");
  g_assert_null (bw_session_get_fit (session, 1));
  bw_press ("ctrl+z ctrl+z");
  g_assert_cmpfloat (bw_desktop_parameter (window, "r"), ==, 0.1);
  g_assert_cmpstr (bw_session_get_initial (session, 0), ==, "1");
  bw_press ("ctrl+z");
  g_assert_null (bw_session_get_fit (session, 0));
  bw_desktop_close (window);
}

static void
test_drop (void)
{
  g_autofree char *path = write_session ("dropped.budworm");
  g_autoptr (GFile) file = g_file_new_for_path (path);
  g_autoptr (GdkContentProvider) content = gdk_content_provider_new_typed (G_TYPE_FILE, file);
  BwWindow *window = bw_desktop_open ("pitchfork");
  GtkWidget *label = gtk_label_new ("dropped.budworm");
  GtkWindow *manager = g_object_new (GTK_TYPE_WINDOW, "child", label, "decorated", FALSE, NULL);

  gtk_widget_add_controller (label, g_object_new (GTK_TYPE_DRAG_SOURCE, "content", content, NULL));
  gtk_window_present (manager);
  bw_point_at (bw_await ("dropped.budworm"), 5, 5);
  bw_xdotool ("mousedown 1 sleep 0.15 mousemove_relative 20 0"); /* GTK starts no drag in a press's first 0.1 s */
  for (int i = 0; i < 3; i++)
    bw_point_at (GTK_WIDGET (window), 600 + 10 * i, 400);
  bw_xdotool ("mouseup 1");
  bw_await ("R/slider");
  gtk_window_destroy (manager);
  bw_desktop_close (window);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);

  g_test_add_func ("/files/failed-save", test_failed_save);
  g_test_add_func ("/files/unsaved-work", test_unsaved_work);
  g_test_add_func ("/files/crash", test_crash);
  g_test_add_func ("/files/drop", test_drop);
  g_test_add_func ("/files/main-job", test_main_job); /* the first with a file chooser */
  g_test_add_func ("/files/xppaut", test_xppaut);
  g_test_add_func ("/files/field-data", test_field_data);
  g_test_add_func ("/files/fit", test_fit);

  return bw_desktop_run_tests ();
}
