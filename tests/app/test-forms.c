/* The forms, the templates, the gallery and the other windows. */
#include "bw-desktop.h"

#include "app/bw-catalogue.h"
#include "app/bw-scale.h"
#include "app/bw-setting-row.h"
#include "app/bw-widgets.h"

static void
test_scale (void)
{
  g_assert_cmpfloat (bw_scale_value (0, 15, 0.116671), ==, 1.75);
  g_assert_cmpfloat (bw_scale_value (-4, 4, 0.50001), ==, 0);
  g_assert_cmpfloat (bw_scale_value (1e-5, 1e3, 0.5), ==, 0.1);
  g_assert_cmpfloat (bw_scale_value (-1e4, -1, 0.5), ==, -100);
  g_assert_cmpfloat (bw_scale_value (0.123456789, 7, 0), ==, 0.123456789);
  g_assert_cmpfloat (bw_scale_position (0, 1, 5), ==, 1);
  g_assert_cmpfloat (bw_scale_position (-G_MAXDOUBLE, G_MAXDOUBLE, 0), ==, 0.5);
  for (int i = 0; i <= 100; i++)
    {
      g_assert_cmpfloat_with_epsilon (bw_scale_position (0.1, 1e6, bw_scale_value (0.1, 1e6, i / 100.0)), i / 100.0,
                                      1e-3);
      g_assert_cmpfloat_with_epsilon (bw_scale_position (1, 1 + 1e-9, bw_scale_value (1, 1 + 1e-9, i / 100.0)),
                                      i / 100.0, 1e-3);
    }
}

/* A row whose key the analysis lacks would be hidden in silence. */
static void
test_keys (void)
{
  g_auto (GStrv) files = g_resources_enumerate_children (BW_UI ("settings"), 0, NULL);
  g_type_ensure (BW_TYPE_SETTING_ROW);
  for (GStrv file = files; *file != NULL; file++)
    {
      g_autofree char *path = g_strconcat (BW_UI ("settings/"), *file, NULL),
                      *name = g_strndup (*file, strcspn (*file, "."));
      g_autoptr (GtkBuilder) builder = gtk_builder_new_from_resource (path);
      const BwAnalysis *analysis = bw_analysis_find (g_str_equal (name, "axes") ? "simulate" : name, NULL);
      GtkListBoxRow *row;

      g_assert_nonnull (analysis);
      for (int i = 0;
           (row = gtk_list_box_get_row_at_index (GTK_LIST_BOX (gtk_builder_get_object (builder, "form")), i))
           != NULL;
           i++)
        if (bw_analysis_find_spec (analysis, bw_setting_row_get_key (BW_SETTING_ROW (row))) == NULL)
          g_test_fail_printf ("%s has no setting %s", name, bw_setting_row_get_key (BW_SETTING_ROW (row)));
    }
}

static void
note_rows (BwWindow *window, GHashTable *is_shown)
{
  BwSession *session = bw_window_get_session (window);

  bw_session_set_n_panes (session, 1);
  bw_press ("F1");
  bw_await ("inspector");
  for (const BwAnalysis *const *analysis = bw_analysis_list (); *analysis != NULL; analysis++)
    if (bw_analysis_applies (*analysis, bw_session_get_model (session), NULL))
      {
        bw_session_set_pane_analysis (session, 0, *analysis);
        for (const BwSettingSpec *spec = (*analysis)->specs; spec->key != NULL; spec++)
          {
            g_autofree char *path = g_strconcat ("own/", spec->key, "/label", NULL);
            char *name = g_strconcat ((*analysis)->name, " --", spec->key, NULL);

            g_hash_table_replace (
                is_shown, name,
                GINT_TO_POINTER (bw_find (path) != NULL || g_hash_table_lookup (is_shown, name) != NULL));
          }
      }
  bw_desktop_close (window);
}

/* A row appears only where the model can use it, so several kinds of model are tried. */
static void
test_every_setting_has_a_row (void)
{
  static const char *const models[] = { "stage-diffusion", "seasonal-measles", "noise-tips-refuge" };
  g_autoptr (GHashTable) is_shown = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  GHashTableIter settings;
  gpointer name, value;

  for (gsize i = 0; i < G_N_ELEMENTS (models); i++)
    note_rows (bw_desktop_open (models[i]), is_shown);

  BwWindow *window = bw_desktop_open ("ludwig");

  g_assert_true (bw_session_set_text (bw_window_get_session (window),
                                      "domain x in [0, 1] neumann\nnoise w\nstate u = 0\nu' = laplacian(u) - u + w",
                                      NULL, NULL));
  note_rows (window, is_shown);
  g_hash_table_iter_init (&settings, is_shown);
  while (g_hash_table_iter_next (&settings, &name, &value))
    if (value == NULL)
      g_test_fail_printf ("no model shows %s", (const char *) name);
}

static void
test_templates (void)
{
  static const char *const kinds[] = { "ode", "delay", "map", "diffusion", "events", "noise" };
  BwWindow *window = bw_desktop_open (NULL);

  for (gsize i = 0; i < G_N_ELEMENTS (kinds); i++)
    {
      g_action_group_activate_action (G_ACTION_GROUP (window), "new", g_variant_new_string (kinds[i]));
      bw_wait_until (bw_desktop_is_settled (window));
      for (guint pane = 0; pane < bw_session_get_n_panes (bw_window_get_session (window)); pane++)
        {
          const BwResult *result = bw_runner_get_result (bw_pane_get_runner (bw_desktop_pane (window, pane)));
          g_assert_cmpint (result->status, ==, BW_STATUS_OK);
          g_assert_false (bw_figure_is_empty (result->figure));
        }
    }
  bw_desktop_close (window);
}

static void
test_gallery (void)
{
  g_autoptr (GPtrArray) examples = bw_catalogue_list (BW_BUNDLED_EXAMPLE);
  const BwCatalogueItem *first = examples->pdata[0];
  g_autofree char *picture = g_strconcat (first->name, "/picture", NULL);

  g_autoptr (GdkTexture) drawn = bw_thumbnail_new (first->name, FALSE, BW_THUMBNAIL_FINAL, NULL);
  g_autoptr (GdkTexture) cached = bw_thumbnail_new (first->name, TRUE, BW_THUMBNAIL_CACHED, NULL);
  g_assert_cmpint (gdk_texture_get_width (cached), ==, gdk_texture_get_width (drawn));

  BwWindow *window = bw_desktop_open (NULL);
  bw_wait_until (gtk_picture_get_paintable (GTK_PICTURE (bw_await (picture))) != NULL);
  bw_click (first->name);
  bw_await ("notes/description");
  bw_click ("compare");
  bw_wait_until (gtk_grid_get_child_at (GTK_GRID (bw_await ("claims")), 0, 1) != NULL);
  g_assert_cmpstr (gtk_widget_get_tooltip_text (gtk_grid_get_child_at (GTK_GRID (bw_find ("claims")), 0, 1)), ==,
                   "Agrees with the paper");
  bw_desktop_close (window);
}

static void
test_dark_style (void)
{
  BwWindow *window = bw_desktop_open ("pitchfork");
  bw_click ("main_button");
  bw_click ("GtkPopoverMenu/Style");
  bw_click ("GtkPopoverMenu/Dark");
  g_assert_cmpint (bw_current_theme (), ==, BW_THEME_DARK);
  bw_wait_until (bw_desktop_is_settled (window));
  g_action_group_activate_action (G_ACTION_GROUP (g_application_get_default ()), "style",
                                  g_variant_new_string ("system"));
  g_assert_true (bw_canvas_is_drawing (bw_pane_get_canvas (bw_desktop_pane (window, 0))));
  bw_desktop_close (window);
}

static void
test_small_screen (void)
{
  static const char *const pages[] = { "parameters", "equations", "findings", "view" };
  BwWindow *window = bw_desktop_open ("stage-diffusion");

  for (gsize i = 0; i < G_N_ELEMENTS (pages); i++)
    {
      int width, height;
      bw_workspace_show_page (bw_window_get_workspace (window), pages[i]);
      gtk_widget_measure (GTK_WIDGET (window), GTK_ORIENTATION_HORIZONTAL, -1, &width, NULL, NULL, NULL);
      gtk_widget_measure (GTK_WIDGET (window), GTK_ORIENTATION_VERTICAL, 1024, &height, NULL, NULL, NULL);
      g_assert_cmpint (width, <=, 1024);
      g_assert_cmpint (height, <=, 640);
    }
  bw_desktop_close (window);
}

static void
test_other_windows (void)
{
  BwWindow *window = bw_desktop_open ("pitchfork");
  bw_press ("ctrl+question");
  bw_await ("help_overlay/Pin the curves");
  bw_press ("Escape");
  bw_wait_until (bw_find ("help_overlay") == NULL);
  bw_click ("main_button");
  bw_click ("About Budworm");
  bw_await ("about/Budworm");
  bw_press ("Escape");
  bw_wait_until (bw_find ("about") == NULL);
  bw_desktop_close (window);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/forms/scale", test_scale);
  g_test_add_func ("/forms/keys", test_keys);
  g_test_add_func ("/forms/rows", test_every_setting_has_a_row);
  g_test_add_func ("/forms/templates", test_templates);
  g_test_add_func ("/forms/gallery", test_gallery);
  g_test_add_func ("/forms/dark-style", test_dark_style);
  g_test_add_func ("/forms/small-screen", test_small_screen);
  g_test_add_func ("/forms/other-windows", test_other_windows);
  return bw_desktop_run_tests ();
}
