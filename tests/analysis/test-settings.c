#include "support/bw-test.h"

static const BwChoice shades[] = { { "light", "Light" }, { "dark", "Dark" }, { NULL } };

static const BwSettingSpec specs[] = {
  BW_SPEC_VARY,
  BW_SPEC_VARY2,
  BW_SPEC_STEPS (100, "7"),
  BW_SPEC_TIME,
  BW_SPEC_STATE,
  { "shade", BW_SETTING_CHOICE, .choices = shades },
  { "show", BW_SETTING_NAMES },
  { "at", BW_SETTING_NUMBERS },
  { NULL },
};

static const char model_text[] = "param a = 1 in [0, 2]\nparam tau = 3 in [1, 5]\nstate u = 1\nstate v = 2\nlet "
                                 "loss = a*u\nu' = -loss + v(t - tau)\nv' = -v";

/* The duration follows tau, as real defaults do. */
static void
defaults (BwSettings *settings, BwSystem *system)
{
  bw_settings_default_delay_sweep (settings, "vary");
  bw_settings_default_number (settings, "time", 10 * bw_system_longest_delay (system));
}

static BwResult *
run (const BwInput *input, const BwJob *job, GError **error)
{
  g_autoptr (BwSystem) system = bw_input_new_system (input);
  BwResult *result = bw_input_new_result (input);
  double initial[2];

  bw_system_initial (system, initial);
  bw_json_state (result->json, "start", input->model, initial);
  bw_result_add_notice (result, "Mind x_{1}");
  bw_result_add_notice (result, "Mind x_{1}");
  bw_result_stop (result, BW_STATUS_SINGULAR, "First");
  bw_result_stop (result, BW_STATUS_DIVERGED, "Second");
  return result;
}

static const BwAnalysis probe = { "probe", "Probe", "", specs, BW_ANALYSIS_IGNORES_SWEPT, NULL, defaults, run };

static void
test_spelling (void)
{
  const char *const cases[][3] = {
    { "time", " 0,5 ", "0.5" },
    { "steps", "1e1", "10" },
    { "vary", "tau", "tau=1:5" },
    { "vary", "a = −1 : 0,25", "a=-1:0.25" },
    { "at", "1, 2.5", "1,2.5" },
    { "at", "1,5; 2", "1.5,2" },
    { "show", "loss, v", "loss,v" },
    { "shade", "dark", "dark" },
    { "x-limits", "-2:-1", "-2:-1" },
    { "hold", "a=2;u=max(1, a)", "a=2; u=max(1, a)" },
    { "time", "", NULL },
  };
  g_autoptr (BwModel) model = bw_test_model (model_text);
  g_autoptr (BwSettings) settings = bw_settings_new (&probe, model);

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    for (guint form = 1; form <= 2; form++)
      {
        g_assert_true (bw_settings_parse (settings, cases[i][0], cases[i][form], NULL));
        g_assert_cmpstr (bw_settings_get_text (settings, cases[i][0]), ==, cases[i][2]);
      }
}

static void
test_refusals (void)
{
  const char *const cases[][3] = {
    { "time", "nan", "number" },   { "time", "0", "from" },
    { "steps", "2.5", "whole" },   { "steps", "101", "100" },
    { "vary", "tua=0:1", "tau" },  { "vary", "a=2:1", "less" },
    { "vary", "a=1", "LO:HI" },    { "vary", "a=-1e308:1e308", "wide" },
    { "state", "w", "w" },         { "shade", "dim", "light, dark" },
    { "show", "los", "loss" },     { "at", ",", "list" },
    { "hold", "a", "NAME=VALUE" }, { "hold", "u=1+", "" },
    { "x-log", "1", "true" },      { "step", "3", "steps" },
  };
  g_autoptr (BwModel) model = bw_test_model (model_text);
  g_autoptr (BwSettings) settings = bw_settings_new (&probe, model);
  g_autoptr (BwSettings) before = NULL;

  g_assert_true (bw_settings_assign (settings, (const char *[]){ "time=4", "vary=a=0:1", NULL }, NULL));
  before = bw_settings_copy (settings);
  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      g_autoptr (GError) error = NULL;

      g_assert_false (bw_settings_parse (settings, cases[i][0], cases[i][1], &error));
      g_assert_true (error->domain == BW_ERROR);
      g_assert_nonnull (strstr (error->message, cases[i][2]));
      g_assert_true (bw_settings_equal (settings, before));
    }
}

static BwInput *
probe_input (double a, double tau, const char *assignment, GError **error)
{
  g_autoptr (BwModel) model = bw_test_model (model_text);
  g_autoptr (BwKernel) kernel = bw_kernel_new (model);
  g_autoptr (BwSettings) settings = bw_settings_new (&probe, model);

  g_assert_true (bw_settings_assign (settings, (const char *[]){ assignment, NULL }, NULL));
  return bw_input_new (kernel, (double[]){ a, tau }, settings, NULL, BW_WANT_JSON, error);
}

static gboolean
is_as_usual (double a, double tau, const char *assignment)
{
  g_autoptr (BwInput) usual = probe_input (1, 3, NULL, NULL);
  g_autoptr (BwInput) other = probe_input (a, tau, assignment, NULL);
  g_autofree char *first = bw_input_fingerprint (usual);
  g_autofree char *second = bw_input_fingerprint (other);

  return g_str_equal (first, second);
}

static void
test_fingerprint (void)
{
  g_assert_true (is_as_usual (1, 4.5, NULL));
  g_assert_true (is_as_usual (1, 3, "y-log=true"));
  g_assert_true (is_as_usual (1, 3, "steps=7"));
  g_assert_false (is_as_usual (1.5, 3, NULL));
  g_assert_false (is_as_usual (1, 3, "steps=8"));
  g_assert_false (is_as_usual (1, 3, "hold=u=2"));
}

static void
test_bad_input (void)
{
  g_autoptr (GError) error = NULL;

  g_assert_null (probe_input (1, -1, "vary=a", &error));
  g_assert_error (error, BW_ERROR, BW_ERROR_VALUE);
}

static void
test_result (void)
{
  g_autoptr (BwInput) input = probe_input (1, 3, "hold=a=0.5; v=4*a", NULL);
  g_autoptr (BwResult) result = bw_input_run (input, NULL, NULL);
  g_autoptr (JsonNode) json = json_from_string (result->json_text, NULL);
  g_autoptr (BwSettings) view = bw_settings_copy (result->settings);
  g_autoptr (GArray) current = bw_result_list_current (result, (double[]){ 1, 4 });
  g_autoptr (BwFigure) figure = NULL;

  g_assert_cmpstr (bw_test_string (json, "status"), ==, "singular");
  g_assert_cmpstr (bw_test_string (json, "message"), ==, "First");
  g_assert_cmpstr (bw_test_string (json, "notices[0]"), ==, "Mind x₁");
  g_assert_cmpfloat (bw_json_path_number (json, "notices.length"), ==, 1);
  g_assert_cmpstr (bw_test_string (json, "settings.vary"), ==, "tau=1:5");
  g_assert_cmpstr (bw_test_string (json, "settings.state"), ==, "u");
  g_assert_cmpfloat (bw_json_path_number (json, "start.v"), ==, 2);
  g_assert_cmpfloat (g_array_index (current, BwCurrent, 0).value, ==, 0.5);
  g_assert_cmpfloat (g_array_index (current, BwCurrent, 1).value, ==, 4);

  g_assert_true (
      bw_settings_assign (view, (const char *[]){ "y-limits=1:9", "y-log=true", "title=Mine", NULL }, NULL));
  figure = bw_result_present (result, view);
  g_assert_cmpstr (bw_figure_get_title (figure), ==, "Mine");
  g_assert_cmpstr (bw_figure_get_subtitle (figure), ==, "a = 0.5, v(0) = 4*a");
  g_assert_cmpstr (bw_figure_get_notice (figure, 0), ==, "First");
  g_assert_true (bw_figure_get_axis (figure, BW_AXIS_Y)->log);
  g_assert_cmpfloat (bw_figure_get_axis (figure, BW_AXIS_Y)->hi, ==, 9);
}

/* A key of its own that the framework or the command line also uses would hide one of the two. */
static void
test_every_row (void)
{
  const char *const taken[] = { "set", "init",      "threads",   "output", "width", "height",
                                "dpi", "font-size", "greyscale", "data",   "help",  NULL };

  for (const BwAnalysis *const *row = bw_analysis_list (); *row != NULL; row++)
    {
      g_assert_true (bw_analysis_find ((*row)->name, NULL) == *row);
      g_assert_true ((*row)->title != NULL && (*row)->help != NULL);
      for (const BwSettingSpec *spec = bw_view_specs; spec->key != NULL; spec++)
        g_assert_true (bw_analysis_find_spec (*row, spec->key) == spec);
      for (const BwSettingSpec *spec = (*row)->specs; spec != NULL && spec->key != NULL; spec++)
        g_assert_true (spec->label != NULL && spec->help != NULL && !g_strv_contains (taken, spec->key));
    }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/settings/spelling", test_spelling);
  g_test_add_func ("/settings/refusals", test_refusals);
  g_test_add_func ("/input/fingerprint", test_fingerprint);
  g_test_add_func ("/input/bad", test_bad_input);
  g_test_add_func ("/result/json-and-figure", test_result);
  g_test_add_func ("/analysis/every-row", test_every_row);
  return g_test_run ();
}
