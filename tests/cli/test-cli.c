/* Runs the real budworm-cli, in a folder of its own. */
#include "support/bw-test.h"

#include <fcntl.h>
#include <glib/gstdio.h>
#include <sys/file.h>
#include <sys/wait.h>

/* Gives standard output where the status is 0, and standard error where it is not. */
static char *
run (const char *command, int expected_status)
{
  g_autofree char *program = g_shell_quote (BW_CLI_PATH);
  g_autofree char *line = g_strconcat (program, " ", command, NULL);
  g_autofree char *out = NULL;
  g_autofree char *err = NULL;
  int status;

  g_assert_true (g_spawn_command_line_sync (line, &out, &err, &status, NULL));
  if (!WIFEXITED (status) || WEXITSTATUS (status) != expected_status)
    g_error ("“%s” ended with %d: %s", command, status, err);
  if (expected_status != 0)
    g_assert_cmpstr (out, ==, "");
  return expected_status == 0 ? g_steal_pointer (&out) : g_steal_pointer (&err);
}

static void
assert_says (const char *command, int status, const char *words)
{
  g_autofree char *text = run (command, status);

  if (strstr (text, words) == NULL)
    g_test_fail_printf ("“%s” says “%s”, not “%s”", command, text, words);
}

static void
assert_same (const char *first, const char *second)
{
  g_autofree char *a = run (first, 0);
  g_autofree char *b = run (second, 0);

  g_assert_cmpstr (a, ==, b);
}

static void
assert_file_begins (const char *path, const char *start)
{
  g_autofree char *text = NULL;

  g_assert_true (g_file_get_contents (path, &text, NULL, NULL));
  g_assert_true (g_str_has_prefix (text, start));
}

static void
test_own_model (void)
{
  g_autofree char *text = NULL;
  g_autoptr (JsonNode) json = NULL;

  g_assert_true (
      g_file_set_contents ("decay.model", "\xef\xbb\xbfparam λ = 1\r\nstate u = 1\r\nu' = -λ*u\r\n", -1, NULL));
  text = run ("simulate --set λ=0,5 decay.model --init u=4*λ --time=2 --samples 3", 0);
  json = json_from_string (text, NULL);
  bw_assert_close (bw_json_path_number (json, "states.u[2]"), 2 / G_E, 1e-5);
}

static void
test_ambiguous_commas (void)
{
  g_autofree char *text =
      run ("simulate ludwig --set C=10,000 --set R=0,500 --time 1,500 --title 1,000 --samples 2", 0);
  g_autoptr (JsonNode) json = json_from_string (text, NULL);

  g_assert_cmpfloat (bw_json_path_number (json, "parameters.C"), ==, 10);
  g_assert_cmpfloat (bw_json_path_number (json, "notices.length"), ==, 2);
  g_assert_cmpstr (bw_test_string (json, "notices[0]"), ==,
                   "In --set C=10,000, “10,000” is read as 10. If you meant 10000, write it without the comma.");
  assert_says ("bifurcations ludwig --vary C=20:10,000", 2, "“10,000” is read as 10.");
  assert_says ("render ludwig --dpi 1,200 -o a.png", 2, "“1,200” is read as 1.2.");
}

static void
test_xpp_ending (void)
{
  g_assert_true (g_file_set_contents ("decay.XPP", "par k=0.5\nx'=-k*x\ninit x=2\ndone\n", -1, NULL));
  assert_says ("simulate decay.XPP --samples 2", 0, "\"k\": 0.5");
}

static void
test_session_supplies_options (void)
{
  g_free (run ("simulate forest-delay --set tau=1.6 --time 9 --samples 4 --tolerance 1e-4 -o a.budworm", 0));
  assert_same ("simulate a.budworm", "simulate forest-delay --set tau=1.6 --time 9 --samples 4 --tolerance 1e-4");
  assert_same ("simulate a.budworm --time 5 --threads 1",
               "simulate forest-delay --set tau=1.6 --time 5 --samples 4 --tolerance 1e-4");
  assert_same ("fan a.budworm --samples 3", "fan forest-delay --set tau=1.6 --time 9 --samples 3 --tolerance 1e-4");

  g_free (run ("equilibria ludwig --hold R=0.2 -o b.budworm", 0));
  assert_same ("equilibria b.budworm", "equilibria ludwig --set R=0.2");
  assert_same ("equilibria b.budworm --set R=0.6", "equilibria ludwig --set R=0.6");
}

static void
test_outputs (void)
{
  g_autofree char *printed = run ("phase-line ludwig --samples 3 --range 0:12", 0);

  g_free (run ("phase-line ludwig --samples 3 --range 0:12 --width 60 --dpi 72 --greyscale -o a.PNG -o a.svg -o "
               "a.pdf -o a.csv -o a.json",
               0));
  assert_file_begins ("a.PNG", "\x89PNG");
  assert_file_begins ("a.svg", "<?xml");
  assert_file_begins ("a.pdf", "%PDF");
  assert_file_begins ("a.csv", "u,rate\n0,0\n6,");
  assert_file_begins ("a.json", printed);
  g_free (run ("render ludwig --dpi 50 -o all.png", 0));
  assert_file_begins ("all.png", "\x89PNG");
}

static void
test_convert (void)
{
  g_free (run ("convert ludwig --set R=0.3 --init u=C/2 -o moved.model", 0));
  assert_same ("simulate moved.model --time 3 --samples 2",
               "simulate ludwig --set R=0.3 --init u=C/2 --time 3 --samples 2");
}

static void
test_information (void)
{
  g_autofree char *sample = g_shell_quote (g_test_get_filename (G_TEST_DIST, "session", "format-1.budworm", NULL));
  g_autofree char *check = g_strconcat ("check ", sample, NULL);

  assert_says ("--help", 0, "phase-plane");
  assert_says ("--version", 0, "budworm-cli 1.");
  assert_says ("cobweb --help", 0, "--iterate");
  assert_says ("models", 0, "\"name\": \"forest-map\"");
  assert_says (check, 0, "\"verdict\": \"misprint\"");
}

static void
test_failures (void)
{
  const char *const cases[][2] = {
    { "", "Usage" },
    { "simulat ludwig", "“simulate”" },
    { "simulate", "Name a model" },
    { "simulate ludwik", "“ludwig”" },
    { "simulate absent.model", "absent.model" },
    { "simulate ludwig extra", "extra" },
    { "simulate ludwig --tiem 3", "--time" },
    { "simulate ludwig --time", "--time" },
    { "simulate ludwig --time -1", "--time" },
    { "simulate ludwig --set R=x", "--set" },
    { "simulate ludwig --init w=1", "--init" },
    { "simulate ludwig --threads 0", "--threads" },
    { "simulate ludwig -o a.txt", ".csv" },
    { "simulate ludwig --vary R=0:1", "vary" },
    { "bifurcations ludwig --vary R=0:1 --vary C=1:2", "--vary" },
    { "simulate forest-delay --set tau=-1", "delay" },
    { "cobweb ludwig", "needs a map" },
    { "render ludwig", "-o" },
    { "render ludwig --pane 9 -o a.png", "--pane" },
    { "check ludwig", "example" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    assert_says (cases[i][0], 2, cases[i][1]);
  assert_says ("equilibria ludwig -o absent/a.json", 1, "absent/a.json");
}

static char *
read_page (const char *name)
{
  char *text = NULL;

  g_assert_true (
      g_file_get_contents (g_test_get_filename (G_TEST_DIST, "..", "docs", name, NULL), &text, NULL, NULL));
  return text;
}

static void
test_documented (void)
{
  g_autofree char *shared = read_page ("command-line.md");
  g_autofree char *own = read_page ("analyses.md");
  g_autofree char *manual = g_strconcat (shared, own, NULL);

  for (const BwAnalysis *const *analysis = bw_analysis_list (); *analysis != NULL; analysis++)
    {
      g_autoptr (BwSettings) settings = bw_settings_new (*analysis, NULL);
      g_autofree char *name = g_strdup_printf ("`%s`", (*analysis)->name);
      const BwSettingSpec *spec;

      g_assert_nonnull (strstr (own, name));
      for (guint i = 0; (spec = bw_settings_get_spec (settings, i)) != NULL; i++)
        {
          g_autofree char *pattern = g_strdup_printf ("`--(no-)?%s[ `]", spec->key);

          if (!g_regex_match_simple (pattern, manual, 0, 0))
            g_test_fail_printf ("docs/analyses.md lacks --%s of %s", spec->key, name);
        }
    }
}

/* The compiler here works only once the command has ended. Its code must still reach the cache. */
static void
test_compiler_is_not_awaited (void)
{
  g_autofree char *here = g_get_current_dir (), *compiler = g_find_program_in_path ("cc");
  g_autofree char *search = g_strconcat (here, ":", g_getenv ("PATH"), NULL);
  const char *command[] = { BW_CLI_PATH,    "lyapunov",     "forest-map",  "--vary=h=0.25:0.35",
                            "--steps=2048", "--time=20000", "--threads=1", NULL };
  g_auto (GStrv) environment = g_environ_unsetenv (g_get_environ (), "BUDWORM_NATIVE");
  g_autoptr (GDir) cache = NULL;
  int status, lock;

  environment = g_environ_setenv (environment, "PATH", search, TRUE);
  environment = g_environ_setenv (environment, "XDG_CACHE_HOME", here, TRUE);
  environment = g_environ_setenv (environment, "TRUE_COMPILER", compiler, TRUE);
  g_assert_true (g_file_set_contents_full (
      "cc", "#!/bin/sh\nwhile [ -e cc ] && [ ! -e ended ]; do sleep 0.1; done\nexec \"$TRUE_COMPILER\" \"$@\"\n",
      -1, G_FILE_SET_CONTENTS_NONE, 0700, NULL));
  g_assert_true (g_spawn_sync (NULL, (char **) command, environment, G_SPAWN_STDOUT_TO_DEV_NULL, NULL, NULL, NULL,
                               NULL, &status, NULL));
  g_assert_true (g_file_set_contents ("ended", "", 0, NULL));
  g_assert_cmpint (status, ==, 0);

  lock = g_open ("budworm/native", O_RDONLY, 0);
  g_assert_cmpint (flock (lock, LOCK_EX), ==, 0);
  g_close (lock, NULL);
  cache = g_dir_open ("budworm/native", 0, NULL);
  g_assert_true (g_str_has_suffix (g_dir_read_name (cache), ".so"));
  g_assert_null (g_dir_read_name (cache));
}

int
main (int argc, char **argv)
{
  g_autofree char *folder = g_dir_make_tmp (NULL, NULL);
  int status;

  g_test_init (&argc, &argv, NULL);
  g_assert_cmpint (g_chdir (folder), ==, 0);
  g_test_add_func ("/cli/own-model", test_own_model);
  g_test_add_func ("/cli/ambiguous-commas", test_ambiguous_commas);
  g_test_add_func ("/cli/xpp-ending", test_xpp_ending);
  g_test_add_func ("/cli/session-supplies-options", test_session_supplies_options);
  g_test_add_func ("/cli/outputs", test_outputs);
  g_test_add_func ("/cli/convert", test_convert);
  g_test_add_func ("/cli/information", test_information);
  g_test_add_func ("/cli/failures", test_failures);
  g_test_add_func ("/cli/documented", test_documented);
  g_test_add_func ("/cli/compiler-is-not-awaited", test_compiler_is_not_awaited);
  status = g_test_run ();
  bw_test_remove_tree (folder);
  return status;
}
