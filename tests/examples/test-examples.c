/* Every example and every bundled model draws its panes, and every printed value stands as its example says. */
#include "plot/bw-export.h"
#include "session/bw-bundled.h"
#include "session/bw-claims.h"
#include "support/bw-test.h"

/* A draft is quicker, but may be too short to tell. */
static BwResult *
run_pane (BwSession *session, guint pane, gboolean draft)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (BwInput) input = bw_session_new_input (session, bw_session_get_pane (session, pane),
                                                    BW_WANT_FIGURE | (draft ? BW_WANT_DRAFT : 0), &error);
  g_assert_no_error (error);
  g_autoptr (BwResult) result = bw_input_run (input, &(BwJob){ .threads = 0 }, &error);
  g_assert_no_error (error);
  g_test_message ("%s: %s", input->analysis->name, bw_status_name (result->status));
  return draft && result->status == BW_STATUS_UNRESOLVED ? run_pane (session, pane, FALSE)
                                                         : g_steal_pointer (&result);
}

static void
check_panes (BwSession *session)
{
  for (guint i = 0; i < bw_session_get_n_panes (session); i++)
    {
      g_autoptr (GError) error = NULL;
      g_autoptr (BwResult) result = run_pane (session, i, !g_test_thorough ());
      g_assert_cmpint (result->status, ==, BW_STATUS_OK);
      g_assert_false (bw_figure_is_empty (result->figure));

      g_autoptr (BwFigure) figure = bw_result_present (result, NULL);
      cairo_surface_t *image = bw_export_preview (&(BwPanel){ .figure = figure }, 1,
                                                  &(BwExport){ .format = BW_FORMAT_PNG }, 300, &error);
      g_assert_no_error (error);
      g_assert_cmpint (cairo_surface_status (image), ==, CAIRO_STATUS_SUCCESS);
      cairo_surface_destroy (image);
    }
}

static void
test_example (gconstpointer name)
{
  g_autoptr (BwSession) session = bw_test_session (name);
  g_assert_nonnull (bw_session_get_notes (session)->description);
  check_panes (session);
  g_autoptr (GArray) outcomes = bw_claims_check (session, &(BwJob){ .threads = 0 });
  for (guint i = 0; i < outcomes->len; i++)
    {
      const BwClaimOutcome *outcome = &g_array_index (outcomes, BwClaimOutcome, i);
      g_test_message ("%s: printed %s, computed %s", outcome->claim->label, outcome->claim->printed, outcome->text);
      g_assert_cmpint (outcome->verdict, ==, outcome->claim->expected ? BW_CLAIM_MISPRINT : BW_CLAIM_AGREES);
    }
}

static void
test_model (gconstpointer name)
{
  g_autoptr (BwSession) session = bw_test_session (name);
  check_panes (session);
}

static void
add_tests (BwBundledKind kind, const char *folder, GTestDataFunc test)
{
  g_auto (GStrv) names = bw_bundled_list (kind);
  for (guint i = 0; names[i]; i++)
    {
      g_autofree char *path = g_strconcat (folder, names[i], NULL);
      g_test_add_data_func_full (path, g_strdup (names[i]), test, g_free);
    }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  add_tests (BW_BUNDLED_EXAMPLE, "/examples/", test_example);
  add_tests (BW_BUNDLED_MODEL, "/models/", test_model);
  return g_test_run ();
}
