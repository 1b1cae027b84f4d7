/* Changing, cancelling and closing faster than the workers can follow. It is meant for the sanitizers too.
 * Each run makes other moves; --seed repeats one. */
#include "bw-desktop.h"

#include "app/bw-pool.h"
#include "app/bw-scale.h"

#define MOVES 70

static guint
pick (guint count)
{
  return g_random_int_range (0, (int) count);
}

static void
move_parameter (BwSession *session)
{
  const BwModel *model = bw_session_get_model (session);
  guint index = pick (model->n_parameters);
  bw_session_set_parameter (
      session, index,
      bw_scale_value (model->parameters[index].lo, model->parameters[index].hi, g_random_double ()));
}

static void
change_view (BwSession *session, guint pane)
{
  guint count = 0;
  while (bw_analysis_list ()[count] != NULL)
    count++;
  const BwAnalysis *analysis = bw_analysis_list ()[pick (count)];
  if (bw_analysis_applies (analysis, bw_session_get_model (session), NULL))
    bw_session_set_pane_analysis (session, pane, analysis);
}

static void
act_at_random (BwWindow *window)
{
  static const char *const actions[] = { "undo", "redo",          "reset",      "stop",  "zoom-in",   "zoom-fit",
                                         "pin",  "maximize-pane", "close-pane", "table", "copy-pane", "sidebar" };
  static const char *const pages[] = { "parameters", "equations", "findings", "view" };
  static const char *const texts[] = {
    "param a = 1\nstate u = 1\nu' = -a/u\n",
    "param a = 2\nparam b = 1\nstate p = 1\nstate q = 0\np' = q\nq' = -a*p(t - b)\n", "u' = ("
  };
  BwSession *session = bw_window_get_session (window);
  BwWorkspace *workspace = bw_window_get_workspace (window);
  guint pane = pick (bw_session_get_n_panes (session));

  bw_board_set_active (bw_workspace_get_board (workspace), pane);
  switch (pick (16))
    {
    case 0:
    case 1:
      change_view (session, pane);
      break;
    case 2:
      bw_session_set_n_panes (session, 1 + pick (BW_MAX_PANES));
      break;
    case 3:
      bw_workspace_show_page (workspace, pages[pick (G_N_ELEMENTS (pages))]);
      break;
    case 4:
      bw_editor_type_text (bw_workspace_get_editor (workspace), pick (2) == 0
                                                                    ? texts[pick (G_N_ELEMENTS (texts))]
                                                                    : bw_session_get_model (session)->text);
      bw_editor_flush (bw_workspace_get_editor (workspace));
      break;
    case 5:
    case 6:
    case 7:
    case 8:
      g_action_group_activate_action (G_ACTION_GROUP (window), actions[pick (G_N_ELEMENTS (actions))], NULL);
      break;
    default:
      move_parameter (session);
    }
}

static void
test_rapid (gconstpointer model)
{
  BwWindow *window = bw_desktop_open (model);
  BwSession *session = bw_window_get_session (window);
  g_autofree char *text = g_strdup (bw_session_get_model (session)->text);

  g_random_set_seed (g_test_rand_int ());
  for (int move = 0; move < MOVES; move++)
    {
      act_at_random (window);
      for (guint turns = pick (6); turns > 0; turns--)
        bw_desktop_turn (g_get_monotonic_time (), "a turn");
      /* Jobs must not pile up: two for each pane and each part of the findings, and a few of closed panes. */
      g_assert_cmpuint (bw_pool_count (bw_pool_get_default (), BW_LANE_COMPUTE), <=, 2 * (BW_MAX_PANES + 2) + 8);
    }
  bw_editor_type_text (bw_workspace_get_editor (bw_window_get_workspace (window)), text);
  bw_editor_flush (bw_workspace_get_editor (bw_window_get_workspace (window)));
  move_parameter (session);
  bw_desktop_close (window); /* with its jobs under way */
}

/* Whatever was cancelled on the way, the last picture is that of the last input. */
static void
test_last_input_wins (void)
{
  BwWindow *window = bw_desktop_open ("forest-delay");
  BwSession *session = bw_window_get_session (window);
  guint pictures = 0, pane = bw_link_reveal (session, bw_analysis_find ("simulate", NULL), 0);
  BwRunner *runner = bw_pane_get_runner (bw_desktop_pane (window, pane));

  /* The input changes on every turn of the loop, and pictures must come all the same. */
  for (gint64 since = g_get_monotonic_time (), move = 0; pictures < 5; move++)
    {
      g_autoptr (BwResult) before =
          bw_runner_get_result (runner) != NULL ? bw_result_ref (bw_runner_get_result (runner)) : NULL;
      bw_session_set_parameter (session, 0, 1.2 + 1e-5 * (double) move);
      bw_desktop_turn (since, "pictures during a drag");
      pictures += bw_runner_get_result (runner) != before;
    }
  bw_session_set_parameter (session, 0, 1.57);
  g_object_set (bw_desktop_pane (window, pane), "shows-table", TRUE, NULL);
  bw_wait_until (bw_desktop_is_settled (window));

  g_autoptr (BwInput) input =
      bw_session_new_input (session, bw_session_get_pane (session, pane), BW_WANT_FIGURE | BW_WANT_TABLE, NULL);
  g_autoptr (BwResult) direct = bw_input_run (input, NULL, NULL);
  g_autofree char *wanted = bw_table_format (direct->table, BW_TABLE_CSV, NULL);
  g_autofree char *shown = bw_table_format (bw_runner_get_result (runner)->table, BW_TABLE_CSV, NULL);
  g_assert_cmpstr (shown, ==, wanted);
  bw_desktop_close (window);
}

static void
test_rapid_opening (void)
{
  static const char *const names[] = { "stage-diffusion", "forest-map", "ludwig", "stage-field" };
  BwWindow *window = bw_desktop_open (NULL);

  for (gsize i = 0; i < G_N_ELEMENTS (names); i++)
    {
      g_autoptr (BwSession) before =
          bw_window_get_session (window) != NULL ? g_object_ref (bw_window_get_session (window)) : NULL;
      bw_window_open (window, "pitchfork");
      bw_window_open (window, names[i]);
      bw_wait_until (bw_window_get_session (window) != before);
      g_assert_null (strstr (bw_session_get_title (bw_window_get_session (window)), "Pitchfork"));
      g_action_group_activate_action (G_ACTION_GROUP (window), i % 2 == 0 ? "gallery" : "export", NULL);
    }
  bw_desktop_close (window);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_data_func ("/stress/rapid/space", "stage-diffusion", test_rapid);
  g_test_add_data_func ("/stress/rapid/map", "forest-map", test_rapid);
  g_test_add_func ("/stress/last-input-wins", test_last_input_wins);
  g_test_add_func ("/stress/opening", test_rapid_opening);
  return bw_desktop_run_tests ();
}
