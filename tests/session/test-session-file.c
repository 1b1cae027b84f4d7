#include "support/bw-test.h"

#include "session/bw-bundled.h"
#include "session/bw-claims.h"

#include <glib/gstdio.h>
#include <math.h>
#include <signal.h>
#include <sys/resource.h>
#include <unistd.h>

#define HEAD "{\"format\": \"budworm-session\", \"version\": 1, "
#define LUDWIG HEAD "\"bundled-model\": \"ludwig\", "

static char *
read_file (const char *path)
{
  char *text = NULL;

  g_assert_true (g_file_get_contents (path, &text, NULL, NULL));
  return text;
}

static const char *
sample_path (void)
{
  return g_test_get_filename (G_TEST_DIST, "session", "format-1.budworm", NULL);
}

/* The sample stands for files that users have saved: it is never edited to suit the program. */
static void
test_format_1 (void)
{
  g_autoptr (BwSession) session = bw_session_open (sample_path (), NULL, NULL);
  g_autofree char *kept = read_file (sample_path ());
  g_autofree char *written = bw_session_to_text (session);

  g_assert_cmpfloat (bw_session_get_parameters (session)[1], ==, 1.8);
  g_assert_cmpstr (bw_session_get_initial (session, 0), ==, "0.9 + t/10");
  g_assert_cmpfloat (bw_settings_get_number (bw_session_get_pane (session, 0), "time"), ==, 80);
  g_assert_cmpstr (written, ==, kept);
}

static void
assert_verdicts (BwSession *session, const char *expected)
{
  g_autoptr (GArray) outcomes = bw_claims_check (session, NULL);
  g_autoptr (GString) names = g_string_new (NULL);

  for (guint i = 0; i < outcomes->len; i++)
    g_string_append_printf (names, "%s ",
                            bw_claim_verdict_name (g_array_index (outcomes, BwClaimOutcome, i).verdict));
  g_assert_cmpstr (names->str, ==, expected);
}

static void
test_claims (void)
{
  g_autoptr (BwSession) session = bw_session_open (sample_path (), NULL, NULL);

  assert_verdicts (session, "agrees misprint agrees ");
  bw_session_set_parameter (session, 0, 0.499);
  bw_session_set_parameter (session, 1, 4);
  assert_verdicts (session, "differs misprint missing ");
}

static void
test_claim_at_state (void)
{
  g_autoptr (BwSession) session = bw_session_from_text (
      LUDWIG
      "\"notes\": {\"claims\": [{\"label\": \"\", \"printed\": \"1.000000\", \"expression\": \"growth/predation\", "
      "\"analysis\": \"equilibria\", \"path\": \"equilibria[-1].state\"}]}}",
      "", NULL);

  assert_verdicts (session, "agrees ");
}

static void
test_paths (void)
{
  g_autoptr (JsonNode) json = json_from_string ("{\"p\": [{\"k\": \"a\", \"v\": 3, \"s\": {\"u\": [0, 1]}}, "
                                                "{\"k\": \"b\", \"v\": 2}, {\"k\": \"a\", \"v\": 1.5}]}",
                                                NULL);
  const struct
  {
    const char *path;
    double value;
  } cases[] = {
    { "p[1].v", 2 },
    { "p[-1].v", 1.5 },
    { "p[k=a].length", 2 },
    { "p[k=a,v<2].v", 1.5 },
    { "p[sort=v][1].v", 2 },
    { "p[s.u[1]>0.5].v", 3 },
    { "p[3].v", NAN },
    { "p[k=c].v", NAN },
    { "p[0].k", NAN },
    { "p[", NAN },
    { "q", NAN },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      double found = bw_json_path_number (json, cases[i].path);

      g_assert_true (found == cases[i].value || (isnan (found) && isnan (cases[i].value)));
    }
}

static double
any_double (GRand *random)
{
  return ldexp (g_rand_double_range (random, -1, 1), g_rand_boolean (random)
                                                         ? g_rand_int_range (random, -1000, 1000)
                                                         : g_rand_int_range (random, 0, 70));
}

static void
edit_at_random (BwSession *session, GRand *random)
{
  const char *const texts[] = { "“τ” \\ \"q\"\t𝜏 =;", "true", "0.1:0.7", "12", "1e-3", "0.1,0.2" };
  const BwModel *model = bw_session_get_model (session);
  guint n_analyses = g_strv_length ((GStrv) bw_analysis_list ());
  g_autofree char *initial = g_strdup_printf ("%d/7", g_rand_int_range (random, 0, 99));

  for (guint i = 0; i < model->n_parameters; i++)
    bw_session_set_parameter (session, i, any_double (random));
  bw_session_set_n_panes (session, g_rand_int_range (random, 1, BW_MAX_PANES + 1));
  for (guint pane = 0; pane < bw_session_get_n_panes (session); pane++)
    {
      const BwSettingSpec *spec;

      bw_session_set_pane_analysis (session, pane, bw_analysis_list ()[g_rand_int_range (random, 0, n_analyses)]);
      for (guint i = 0; (spec = bw_settings_get_spec (bw_session_get_pane (session, pane), i)) != NULL; i++)
        bw_session_set_pane_setting (session, pane, spec->key,
                                     texts[g_rand_int_range (random, 0, G_N_ELEMENTS (texts))], NULL);
    }
  g_assert_true (bw_session_set_initial (session, g_rand_int_range (random, 0, model->n_states), initial, NULL));
}

static void
test_save_then_load (void)
{
  g_auto (GStrv) names = bw_bundled_list (BW_BUNDLED_MODEL);
  g_autoptr (GRand) random = g_rand_new_with_seed (7);

  for (guint round = 0; round < 200; round++)
    {
      g_autoptr (BwSession) session = bw_test_session (names[round % g_strv_length (names)]);
      g_autoptr (BwSession) loaded = NULL;
      g_autoptr (GError) error = NULL;
      g_autofree char *text = NULL;

      edit_at_random (session, random);
      text = bw_session_to_text (session);
      loaded = bw_session_from_text (text, "saved", &error);
      g_assert_no_error (error);
      bw_session_mark_saved (session, loaded);
      g_assert_false (bw_session_is_modified (session));
    }
}

static void
assert_refused (const char *text, const char *words)
{
  g_autoptr (GError) error = NULL;

  g_assert_null (bw_session_from_text (text, "f.budworm", &error));
  g_assert_true (error->domain == BW_ERROR && g_str_has_prefix (error->message, "f.budworm: "));
  if (strstr (error->message, words) == NULL)
    g_test_fail_printf ("“%s” lacks “%s”", error->message, words);
}

static void
test_damaged (void)
{
  const char *const cases[][2] = {
    { "", "empty" },
    { "[1]", "object" },
    { "{}", "not a Budworm session" },
    { "{\"format\": \"budworm-session\", \"version\": 3, \"new\": 1}", "newer" },
    { "{\"format\": \"budworm-session\", \"version\": \"one\"}", "version" },
    { HEAD "\"model\": [[]]}", "list of lines" },
    { HEAD "\"model\": [\"state u = 1\", \"u' = *\"]}", "model:2:" },
    { HEAD "\"bundled-model\": \"none\"}", "none" },
    { LUDWIG "\"parameter\": {}}", "parameters" },
    { LUDWIG "\"parameters\": {\"R\": null}}", "R" },
    { LUDWIG "\"parameters\": {\"R\": 1e999}}", "finite" },
    { LUDWIG "\"parameters\": {\"R\": 99999999999999999999}}", "damaged" },
    { LUDWIG "\"initial\": {\"w\": 1}}", "w" },
    { LUDWIG "\"panes\": []}", "1 to 4" },
    { LUDWIG "\"panes\": [{\"analysis\": \"fun\"}]}", "fan" },
    { LUDWIG "\"panes\": [{\"analysis\": \"fan\", \"settings\": {\"count\": 0}}]}", "panes[0]: count" },
    { LUDWIG "\"notes\": {\"title\": \"\\ud800\"}}", "damaged" },
    { LUDWIG "\"notes\": {\"claims\": [{}]}}", "claims[0]" },
    { LUDWIG "\"observed\": 3}", "" },
  };
  g_autofree char *nested = g_strnfill (100000, '[');
  g_autofree char *crowded = g_strnfill (10000000, ',');
  g_autofree char *sample = g_strchomp (read_file (sample_path ()));

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    assert_refused (cases[i][0], cases[i][1]);
  assert_refused (nested, "damaged");
  assert_refused (crowded, "more than");
  for (gsize length = strlen (sample) - 1; length > 0; length--)
    {
      sample[length] = '\0';
      assert_refused (sample, "at line");
    }
}

/* A limit on the size of files stands in for a full disk. */
static void
test_failed_save (void)
{
  g_autofree char *folder = g_dir_make_tmp (NULL, NULL);
  g_autofree char *path = g_build_filename (folder, "a.budworm", NULL);
  g_autofree char *link = g_build_filename (folder, "link.budworm", NULL);
  g_autoptr (BwSession) session = bw_test_session ("ludwig");
  g_autoptr (GError) error = NULL;
  g_autofree char *kept = NULL;
  struct rlimit usual;
  GStatBuf status;

  g_assert_true (g_file_set_contents_full (path, "old", -1, G_FILE_SET_CONTENTS_NONE, 0600, NULL));
  g_assert_cmpint (symlink (path, link), ==, 0);
  signal (SIGXFSZ, SIG_IGN);
  getrlimit (RLIMIT_FSIZE, &usual);
  setrlimit (RLIMIT_FSIZE, &(struct rlimit){ 100, usual.rlim_max });
  bw_session_save (session, link, &error);
  setrlimit (RLIMIT_FSIZE, &usual);
  g_assert_nonnull (error);
  kept = read_file (path);
  g_assert_cmpstr (kept, ==, "old");

  g_assert_true (bw_session_save (session, link, NULL));
  g_assert_cmpint (g_stat (path, &status), ==, 0);
  g_assert_cmpint (status.st_mode & 0777, ==, 0600);
  g_assert_cmpint (status.st_size, >, 100);
  g_assert_cmpint (g_unlink (link) + g_unlink (path) + g_rmdir (folder), ==, 0);
}

static void
test_save_keeps_owner (void)
{
  if (geteuid () != 0)
    {
      g_test_skip ("only root can make a file of another user's");
      return;
    }

  g_autofree char *folder = g_dir_make_tmp (NULL, NULL);
  g_autofree char *path = g_build_filename (folder, "a.budworm", NULL);
  g_autoptr (BwSession) session = bw_test_session ("ludwig");
  GStatBuf status;

  g_assert_true (g_file_set_contents (path, "old", -1, NULL));
  g_assert_true (chown (path, 1234, 5678) == 0 && g_chmod (path, 0660) == 0);
  g_assert_true (bw_session_save (session, path, NULL));
  g_assert_cmpint (g_stat (path, &status), ==, 0);
  g_assert_cmpuint (status.st_uid, ==, 1234);
  g_assert_cmpuint (status.st_gid, ==, 5678);
  g_assert_cmpuint (status.st_mode & 0777, ==, 0660);
  g_unlink (path);
  g_rmdir (folder);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/session-file/format-1", test_format_1);
  g_test_add_func ("/session-file/save-then-load", test_save_then_load);
  g_test_add_func ("/session-file/damaged", test_damaged);
  g_test_add_func ("/session-file/failed-save", test_failed_save);
  g_test_add_func ("/session-file/save-keeps-owner", test_save_keeps_owner);
  g_test_add_func ("/claims/verdicts", test_claims);
  g_test_add_func ("/claims/at-state", test_claim_at_state);
  g_test_add_func ("/claims/paths", test_paths);
  return g_test_run ();
}
