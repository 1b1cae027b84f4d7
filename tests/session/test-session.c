#include "support/bw-test.h"

static const char logistic[] =
    "param r = 1 in [0, 3]\nparam K = 5 in [1, 9]\nstate u = 0.5 in [0, 9]\nu' = r*u*(1 - u/K)";

static void
collect (BwSession *session, guint changes, gpointer data)
{
  *(guint *) data |= changes;
}

static const char *
pane_name (BwSession *session, guint pane)
{
  return bw_settings_get_analysis (bw_session_get_pane (session, pane))->name;
}

static void
test_signal (void)
{
  g_autoptr (BwSession) session = bw_test_session (logistic);
  guint seen = 0;

  g_signal_connect (session, "changed", G_CALLBACK (collect), &seen);
  bw_session_set_parameter (session, 0, 1);
  g_assert_true (bw_session_set_initial (session, 0, "0.5", NULL));
  g_assert_false (bw_session_set_initial (session, 0, "1 +", NULL));
  g_assert_false (bw_session_set_text (session, "u' =", NULL, NULL));
  g_assert_false (bw_session_set_pane_setting (session, 0, "x-limits", "2:1", NULL));
  g_assert_cmpuint (seen, ==, 0);
  g_assert_false (bw_session_can_undo (session));

  bw_session_set_parameter (session, 0, 2);
  g_assert_cmpuint (seen, ==, BW_CHANGE_PARAMETERS | BW_CHANGE_HISTORY);
  seen = 0;
  g_assert_true (bw_session_set_initial (session, 0, "K/2", NULL));
  g_assert_cmpuint (seen, ==, BW_CHANGE_INITIAL | BW_CHANGE_HISTORY);
  seen = 0;
  bw_session_reset (session);
  g_assert_cmpuint (seen, ==, BW_CHANGE_PARAMETERS | BW_CHANGE_INITIAL | BW_CHANGE_HISTORY);
  g_assert_false (bw_session_is_modified (session));
}

static void
drag (BwSession *session, double via, double to)
{
  bw_session_begin_step (session);
  bw_session_set_parameter (session, 0, via);
  bw_session_set_parameter (session, 0, to);
  bw_session_end_step (session);
}

static void
test_undo (void)
{
  g_autoptr (BwSession) session = bw_test_session (logistic);
  g_autoptr (BwSession) saved = NULL;

  drag (session, 2, 1);
  g_assert_false (bw_session_can_undo (session));
  drag (session, 2, 3);
  saved = bw_session_copy (session);
  drag (session, 1, 0.5);
  bw_session_mark_saved (session, saved);
  g_assert_true (bw_session_is_modified (session));

  bw_session_undo (session);
  g_assert_cmpfloat (bw_session_get_parameters (session)[0], ==, 3);
  g_assert_false (bw_session_is_modified (session));
  bw_session_undo (session);
  g_assert_cmpfloat (bw_session_get_parameters (session)[0], ==, 1);
  g_assert_false (bw_session_can_undo (session));
  bw_session_redo (session);
  g_assert_cmpfloat (bw_session_get_parameters (session)[0], ==, 3);
  bw_session_set_n_panes (session, 1);
  g_assert_false (bw_session_can_redo (session));
  g_assert_cmpuint (bw_session_get_n_panes (saved), ==, 3);
}

static void
test_edit_text (void)
{
  g_autoptr (BwSession) session = bw_test_session (logistic);

  bw_session_set_parameter (session, 0, 2);
  bw_session_set_parameter (session, 1, 7);
  g_assert_true (bw_session_set_initial (session, 0, "K/2", NULL));
  g_assert_true (bw_session_set_text (session,
                                      "param K = 6 in [1, 9]\nparam r = 1 in [0, 4]\nstate u = 0.5\nstate v = "
                                      "1\nu' = r*u*(1 - u/K) - v\nv' = u - v",
                                      NULL, NULL));

  g_assert_cmpfloat (bw_session_get_parameters (session)[0], ==, 6);
  g_assert_cmpfloat (bw_session_get_parameters (session)[1], ==, 2);
  g_assert_cmpstr (bw_session_get_initial (session, 0), ==, "K/2");
  g_assert_cmpstr (bw_settings_get_text (bw_session_get_pane (session, 0), "vary"), ==, "r=0:4");
  g_assert_cmpuint (bw_settings_get_sweep (bw_session_get_pane (session, 0), "vary").parameter, ==, 1);
  g_assert_cmpstr (pane_name (session, 1), ==, "phase-plane");
  g_assert_cmpstr (pane_name (session, 2), ==, "fan");

  bw_session_undo (session);
  g_assert_cmpstr (bw_session_get_model (session)->text, ==, logistic);
  g_assert_cmpstr (pane_name (session, 1), ==, "phase-line");
}

static void
test_default_panes (void)
{
  const char *const cases[][3] = {
    { logistic, "bifurcations phase-line fan ", "r=0:3" },
    { "param r = 3 in [2, 4]\nstate u = 0.2\nnext u = r*u*(1 - u)", "orbits cobweb lyapunov simulate ", "r=2:4" },
    { "param r = 1\nparam T = 1 in [0, 3]\nstate u = 0.2\nu' = r*u*(1 - u(t - T))",
      "bifurcations phase-plane simulate period ", "T=0:3" },
    { "state u = 0\nu' = sin(t) - u", "phase-plane simulate period fan ", NULL },
    { "param p = 0.2 in [0, 1]\nstate u = 1\nu' = u*(1 - u)\nevery 1: u = p*u", "cycles orbits simulate period ",
      "p=0:1" },
    { "param s = 0.2\nnoise w\nstate u = 1\nu' = u*(1 - u + s*w)", "ensemble bifurcations simulate period ", NULL },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      g_autoptr (BwSession) session = bw_test_session (cases[i][0]);
      g_autoptr (GString) names = g_string_new (NULL);

      for (guint pane = 0; pane < bw_session_get_n_panes (session); pane++)
        g_string_append_printf (names, "%s ", pane_name (session, pane));
      g_assert_cmpstr (names->str, ==, cases[i][1]);
      if (cases[i][2] != NULL)
        g_assert_cmpstr (bw_settings_get_text (bw_session_get_pane (session, 0), "vary"), ==, cases[i][2]);
    }
}

/* Whether their panes are written out or chosen, bundled models that oscillate show it in their diagrams. */
static void
test_bundled_envelopes (void)
{
  static const char *const names[] = { "forest-delay", "forest-dimensional", "stage-delay", "stage-field" };

  for (gsize i = 0; i < G_N_ELEMENTS (names); i++)
    {
      g_autoptr (BwSession) session = bw_test_session (names[i]);

      g_assert_cmpstr (pane_name (session, 0), ==, "bifurcations");
      g_assert_true (bw_settings_get_boolean (bw_session_get_pane (session, 0), "cycles"));
    }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/session/signal", test_signal);
  g_test_add_func ("/session/undo", test_undo);
  g_test_add_func ("/session/bundled-envelopes", test_bundled_envelopes);
  g_test_add_func ("/session/edit-text", test_edit_text);
  g_test_add_func ("/session/default-panes", test_default_panes);
  return g_test_run ();
}
