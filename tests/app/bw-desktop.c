#include "bw-desktop.h"

#include "app/bw-application.h"
#include "app/bw-pool.h"

#include <ftw.h>
#include <glib/gstdio.h>
#include <sys/prctl.h>

#define DEADLINE_SECONDS 120

static struct
{
  char *home;
  GSubprocess *server;
  BwApplication *application;
} desktop;

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>

/* GLib abandons its first table of quarks, which it makes before main (), on purpose. */
__attribute__ ((section (".preinit_array"), used)) static void (*const ignore_early_leaks) (void) = __lsan_disable;
#else
#define __lsan_enable()
#define __lsan_do_leak_check()
#endif

void
bw_desktop_check_leaks (void)
{
  __lsan_do_leak_check ();
}

static void
end_with_parent (gpointer user_data)
{
  prctl (PR_SET_PDEATHSIG, SIGTERM);
}

static void
start_server (void)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (GSubprocessLauncher) launcher =
      g_subprocess_launcher_new (G_SUBPROCESS_FLAGS_STDOUT_PIPE | G_SUBPROCESS_FLAGS_STDERR_SILENCE);

  g_subprocess_launcher_set_child_setup (launcher, end_with_parent, NULL, NULL);
  desktop.server = g_subprocess_launcher_spawn (launcher, &error, "Xvfb", "-displayfd", "1", "-screen", "0",
                                                "1360x840x24", "-nolisten", "tcp", "-noreset", NULL);
  g_assert_no_error (error);
  g_autoptr (GDataInputStream) output = g_data_input_stream_new (g_subprocess_get_stdout_pipe (desktop.server));
  g_autofree char *number = g_data_input_stream_read_line (output, NULL, NULL, NULL);
  g_assert_nonnull (number);
  g_autofree char *display = g_strconcat (":", number, NULL);
  g_setenv ("DISPLAY", display, TRUE);
}

void
bw_desktop_start (void)
{
  static const char *const folders[] = { "HOME",           "XDG_CONFIG_HOME", "XDG_DATA_HOME",
                                         "XDG_STATE_HOME", "XDG_CACHE_HOME",  "XDG_RUNTIME_DIR" };
  static const char *const variables[][2] = {
    { "GDK_BACKEND", "x11" },
    { "GTK_A11Y", "none" },
    { "GSK_RENDERER", "cairo" },
    { "GSETTINGS_BACKEND", "memory" },
    { "GIO_USE_VFS", "local" },
    { "GIO_USE_VOLUME_MONITOR", "unix" },
    { "ADW_DISABLE_PORTAL", "1" },
    { "GTK_IM_MODULE", "simple" },
    { "DBUS_SESSION_BUS_ADDRESS", "disabled:" },
    { "DBUS_SYSTEM_BUS_ADDRESS", "disabled:" },
  };
  g_autoptr (GError) error = NULL;

  __lsan_enable ();
  desktop.home = g_dir_make_tmp ("budworm-desktop-XXXXXX", &error);
  g_assert_no_error (error);
  for (gsize i = 0; i < G_N_ELEMENTS (folders); i++)
    g_setenv (folders[i], desktop.home, TRUE);
  for (gsize i = 0; i < G_N_ELEMENTS (variables); i++)
    g_setenv (variables[i][0], variables[i][1], TRUE);
  /* GTK 4.16 moved this switch, and warns of the old one. */
  if (gtk_get_minor_version () >= 16)
    g_setenv ("GDK_DISABLE", "gl", TRUE);
  else
    g_setenv ("GDK_DEBUG", "gl-disable", TRUE);
  start_server ();
  desktop.application = bw_application_new (&error);
  g_assert_no_error (error);
  g_application_register (G_APPLICATION (desktop.application), NULL, &error);
  g_assert_no_error (error);
  g_object_set (gtk_settings_get_default (), "gtk-enable-animations", FALSE, "gtk-cursor-blink", FALSE,
                "gtk-recent-files-enabled", FALSE, NULL);
}

static int
remove_entry (const char *path, const struct stat *status, int type, struct FTW *walk)
{
  g_remove (path);
  return 0;
}

/* The server ends with this process: GTK would abort if it went first. */
void
bw_desktop_stop (void)
{
  nftw (desktop.home, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

int
bw_desktop_run_tests (void)
{
  bw_desktop_start ();
  int status = g_test_run ();
  bw_desktop_stop ();
  return status;
}

char *
bw_desktop_path (const char *name)
{
  return g_build_filename (desktop.home, name, NULL);
}

char *
bw_desktop_write (const char *name, const char *text)
{
  char *path = bw_desktop_path (name);
  g_assert_true (g_file_set_contents (path, text, -1, NULL));
  return path;
}

char *
bw_desktop_read (const char *path)
{
  char *text;
  g_assert_true (g_file_get_contents (path, &text, NULL, NULL));
  return text;
}

static gboolean
wake (gpointer user_data)
{
  return G_SOURCE_CONTINUE;
}

void
bw_desktop_turn (gint64 since, const char *awaited)
{
  guint timer = g_timeout_add (10, wake, NULL);
  g_main_context_iteration (NULL, TRUE);
  g_source_remove (timer);
  if (g_get_monotonic_time () - since > (gint64) DEADLINE_SECONDS * G_USEC_PER_SEC)
    g_error ("Gave up waiting at %s", awaited);
}

BwPane *
bw_desktop_pane (BwWindow *window, guint index)
{
  return bw_board_get_pane (bw_workspace_get_board (bw_window_get_workspace (window)), index);
}

gboolean
bw_desktop_is_settled (BwWindow *window)
{
  BwSession *session = bw_window_get_session (window);
  for (guint i = 0; session != NULL && i < bw_session_get_n_panes (session); i++)
    if (gtk_widget_is_visible (GTK_WIDGET (bw_desktop_pane (window, i)))
        && !bw_pane_is_settled (bw_desktop_pane (window, i)))
      return FALSE;
  return session != NULL && !bw_session_awaits_first_look (session);
}

double
bw_desktop_parameter (BwWindow *window, const char *name)
{
  BwSession *session = bw_window_get_session (window);
  int index = bw_model_find_parameter (bw_session_get_model (session), name, NULL);
  g_assert_cmpint (index, >=, 0);
  return bw_session_get_parameters (session)[index];
}

BwWindow *
bw_desktop_open (const char *name)
{
  BwWindow *window = BW_WINDOW (bw_application_open_window (desktop.application, name));
  bw_await (name == NULL ? "gallery" : "BwWorkspace");
  bw_wait_until (name == NULL || bw_desktop_is_settled (window));
  return window;
}

static gboolean
is_idle (void)
{
  for (BwLane lane = 0; lane < BW_N_LANES; lane++)
    if (bw_pool_count (bw_pool_get_default (), lane) > 0)
      return FALSE;
  return TRUE;
}

void
bw_desktop_close (BwWindow *window)
{
  gpointer session = bw_window_get_session (window), remaining = window;

  g_object_add_weak_pointer (G_OBJECT (window), &remaining);
  if (session != NULL)
    {
      bw_session_mark_saved (session, session);
      g_object_add_weak_pointer (session, &session);
    }
  gtk_window_close (GTK_WINDOW (window));
  bw_wait_until (remaining == NULL);
  bw_wait_until (session == NULL && is_idle ());
}
