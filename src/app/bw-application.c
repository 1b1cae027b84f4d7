#include "app/bw-application.h"

#include "app/bw-preferences.h"
#include "app/bw-widgets.h"
#include "app/bw-window.h"
#include "bw-config.h"
#include "session/bw-bundled.h"

struct _BwApplication
{
  AdwApplication parent_instance;
  GSettings *settings;
};

G_DEFINE_FINAL_TYPE (BwApplication, bw_application, ADW_TYPE_APPLICATION)

/* ui/gtk/help-overlay.ui lists these for the user. */
static const struct
{
  const char *action;
  const char *keys[4];
} shortcuts[] = {
  { "app.quit", { "<Control>q" } },
  { "app.new-window", { "<Control><Shift>n" } },
  { "window.close", { "<Control>w" } },
  { "win.new::ode", { "<Control>n" } },
  { "win.open", { "<Control>o" } },
  { "win.open-data", { "<Control><Shift>o" } },
  { "win.gallery", { "<Control>g" } },
  { "win.save", { "<Control>s" } },
  { "win.save-as", { "<Control><Shift>s" } },
  { "win.export", { "<Control>e" } },
  { "win.export-numbers-pane", { "<Control><Shift>e" } },
  { "win.copy-pane", { "<Control><Shift>c" } },
  { "win.undo", { "<Control>z" } },
  { "win.redo", { "<Control><Shift>z", "<Control>y" } },
  { "win.reset", { "<Control>r" } },
  { "win.pin", { "<Control>p" } },
  { "win.stop", { "<Control>period" } },
  { "win.table", { "<Control>t" } },
  { "win.maximize-pane", { "<Control>m" } },
  { "win.configure-pane", { "F1", "<Alt>4" } },
  { "win.sidebar", { "F9" } },
  { "win.zoom-in", { "<Control>plus", "<Control>equal", "<Control>KP_Add" } },
  { "win.zoom-out", { "<Control>minus", "<Control>KP_Subtract" } },
  { "win.zoom-fit", { "<Control>0", "<Control>KP_0" } },
  { "win.page::parameters", { "<Alt>1" } },
  { "win.page::equations", { "<Alt>2" } },
  { "win.page::findings", { "<Alt>3" } },
  { "win.page::fit", { "<Alt>5" } },
  { "win.focus-pane(0)", { "<Control>1" } },
  { "win.focus-pane(1)", { "<Control>2" } },
  { "win.focus-pane(2)", { "<Control>3" } },
  { "win.focus-pane(3)", { "<Control>4" } },
};

GtkWindow *
bw_application_open_window (BwApplication *self, const char *name)
{
  BwWindow *window = bw_window_new (GTK_APPLICATION (self), self->settings);
  bw_window_open (window, name);
  gtk_window_present (GTK_WINDOW (window));
  return GTK_WINDOW (window);
}

static void
on_new_window (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  bw_application_open_window (self, NULL);
}

/* Each window asks about its own work. */
static void
on_quit (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  g_autoptr (GList) windows = g_list_copy (gtk_application_get_windows (self));
  for (GList *each = windows; each != NULL; each = each->next)
    gtk_window_close (each->data);
}

static void
on_about (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  g_autoptr (GtkBuilder) builder = gtk_builder_new_from_resource (BW_UI ("about.ui"));
  GObject *about = gtk_builder_get_object (builder, "about");
  g_object_set (about, "version", BW_VERSION, "application-icon", BW_APP_ID, "transient-for",
                gtk_application_get_active_window (self), NULL);
  gtk_window_present (GTK_WINDOW (about));
}

static void
apply_style (BwApplication *self)
{
  g_autofree char *style = g_settings_get_string (self->settings, "style");
  adw_style_manager_set_color_scheme (adw_style_manager_get_default (),
                                      g_str_equal (style, "dark")    ? ADW_COLOR_SCHEME_FORCE_DARK
                                      : g_str_equal (style, "light") ? ADW_COLOR_SCHEME_FORCE_LIGHT
                                                                     : ADW_COLOR_SCHEME_DEFAULT);
}

static void
bw_application_startup (GApplication *application)
{
  static const GActionEntry entries[] = { { "quit", on_quit },
                                          { "about", on_about },
                                          { "new-window", on_new_window } };
  BwApplication *self = BW_APPLICATION (application);
  g_autoptr (GAction) style = g_settings_create_action (self->settings, "style");

  G_APPLICATION_CLASS (bw_application_parent_class)->startup (application);
  g_set_application_name (_ ("Budworm"));
  gtk_window_set_default_icon_name (BW_APP_ID);
  g_action_map_add_action_entries (G_ACTION_MAP (self), entries, G_N_ELEMENTS (entries), self);
  g_action_map_add_action (G_ACTION_MAP (self), style);
  for (gsize i = 0; i < G_N_ELEMENTS (shortcuts); i++)
    gtk_application_set_accels_for_action (GTK_APPLICATION (self), shortcuts[i].action, shortcuts[i].keys);
  g_signal_connect_object (self->settings, "changed::style", G_CALLBACK (apply_style), self, G_CONNECT_SWAPPED);
  apply_style (self);
}

/* A bundled name stays as it is; a file, also one given as a URI, becomes an absolute path. */
static char *
resolve (GApplicationCommandLine *line, const char *argument)
{
  g_autofree char *model = bw_bundled_read (BW_BUNDLED_MODEL, argument),
                  *example = bw_bundled_read (BW_BUNDLED_EXAMPLE, argument);
  g_autoptr (GFile) file = g_application_command_line_create_file_for_arg (line, argument);
  const char *path = g_file_peek_path (file);
  gboolean is_file = model == NULL && example == NULL && path != NULL
                     && (strpbrk (argument, "./") != NULL || g_file_test (path, G_FILE_TEST_EXISTS));
  return g_strdup (is_file ? path : argument);
}

static int
bw_application_command_line (GApplication *application, GApplicationCommandLine *line)
{
  g_autofree const char **arguments = NULL;
  GtkWindow *window = NULL;

  g_variant_dict_lookup (g_application_command_line_get_options_dict (line), G_OPTION_REMAINING, "^a&ay",
                         &arguments);
  for (guint i = 0; arguments != NULL && arguments[i] != NULL; i++)
    {
      g_autofree char *name = resolve (line, arguments[i]);
      /* Data goes with the model before it. */
      if (window != NULL && bw_window_is_data (name))
        bw_window_open (BW_WINDOW (window), name);
      else
        window = bw_application_open_window (BW_APPLICATION (application), name);
    }
  if (window == NULL)
    window = bw_application_open_window (BW_APPLICATION (application), NULL);
  bw_window_offer_recovery (BW_WINDOW (window));
  return EXIT_SUCCESS;
}

static int
bw_application_handle_local_options (GApplication *application, GVariantDict *options)
{
  if (!g_variant_dict_contains (options, "version"))
    return -1;
  g_print ("budworm %s\n", BW_VERSION);
  return EXIT_SUCCESS;
}

BwApplication *
bw_application_new (GError **error)
{
  GSettings *settings = bw_preferences_open (error);
  if (settings == NULL)
    return NULL;
  BwApplication *self = g_object_new (BW_TYPE_APPLICATION, "application-id", BW_APP_ID, "flags",
                                      G_APPLICATION_NON_UNIQUE | G_APPLICATION_HANDLES_COMMAND_LINE, NULL);
  self->settings = settings;
  return self;
}

static void
bw_application_finalize (GObject *object)
{
  g_object_unref (BW_APPLICATION (object)->settings);
  G_OBJECT_CLASS (bw_application_parent_class)->finalize (object);
}

static void
bw_application_class_init (BwApplicationClass *klass)
{
  GApplicationClass *application_class = G_APPLICATION_CLASS (klass);
  G_OBJECT_CLASS (klass)->finalize = bw_application_finalize;
  application_class->startup = bw_application_startup;
  application_class->command_line = bw_application_command_line;
  application_class->handle_local_options = bw_application_handle_local_options;
}

static void
bw_application_init (BwApplication *self)
{
  GApplication *application = G_APPLICATION (self);
  g_application_set_option_context_summary (application,
                                            _ ("Explore the dynamics of a population model. MODEL is a bundled "
                                               "model or example, or a .model, .ode or .budworm file."));
  g_application_add_main_option (application, "version", 0, 0, G_OPTION_ARG_NONE, _ ("Show the version"), NULL);
  g_application_add_main_option (application, G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, "", "[MODEL]");
}
