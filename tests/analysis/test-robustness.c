/* Every analysis, on every bundled model at random slider positions and on singular models: it ends, it can be
 * cancelled, and what it returns is well formed. "-m thorough" tries more positions, at the default sizes. */
#include "support/bw-test.h"

#include "session/bw-bundled.h"

#include <math.h>

#define SEED 20260101
#define THOROUGH_ROUNDS 5

static const char *const singular[][2] = {
  { "events", "param a = 1 in [0, 2]\nparam b = 1 in [0, 2]\nstate u = 1\nu' = u*(1 - u) - if(u > b/2, 1, "
              "0)\nevery a: u = u/2\nwhen u < b/9: u = b" },
  { "pulses", "param a = 1 in [0, 2]\nparam b = 1 in [0, 2]\nstate u = 1\nstate v = 1\nu' = u*(1 - v)\nv' = u - "
              "v\nevery a: u = b*u" },
  { "noise",
    "param a = 1 in [0, 2]\nparam b = 1 in [0, 2]\nnoise w\nstate u = 1\nu' = u*(1 - u(t - a)) + b*u*w/4" },
  { "kernels", "param a = 1 in [0, 2]\nparam b = 1 in [0, 2]\nstate u = 0.5\nu' = u*(2 - memory(u, a, 2) - "
               "window(u, b/2, 1))" },
  { "pole", "param a = 1 in [-1, 2]\nparam b = 1 in [0, 2]\nstate u = 1 in [-2, 2]\nu' = b - a/u" },
  { "root", "param a = 1 in [-1, 2]\nparam b = 1 in [0, 2]\nstate u = 1 in [-1, 4]\nu' = a*sqrt(u) - b" },
  { "line", "param a = 1 in [0, 2]\nparam b = 1 in [0, 2]\nstate u = 1 in [0, 2]\nstate v = 0.5 in [0, 2]\nu' = "
            "a*v - b*u\nv' = b*u - a*v" },
  { "still", "param a = 1 in [0, 2]\nparam b = 1 in [0, 2]\nstate u = 0\nu' = 0*a*b" },
  { "nowhere", "param a = 1 in [0, 2]\nparam b = 1 in [0, 2]\nstate u = log(-1)\nstate v = 1\nu' = sqrt(-1 - a - "
               "u^2)\nv' = b" },
  { "blow-up", "param a = 1 in [0, 2]\nparam tau = 1 in [0, 2]\nstate u = 1 in [0, 5]\nu' = u^2 + a*u(t - tau)" },
  { "corner", "param a = 1 in [0, 2]\nparam b = 1 in [-1, 1]\nstate u = 1 in [-2, 2]\nstate v = 0 in [-2, 2]\nu' = "
              "v\nv' = b - a*abs(u) - v" },
  { "escape", "param a = 3 in [0, 6]\nparam b = 0 in [0, 1]\nstate u = 0.3 in [0, 1]\nnext u = a*u*(1 - u) + b/u" },
  { "rectangle", "param a = 1 in [0, 2]\nparam M = 1 in [0, 2]\ndomain x in [0, 2], y in [0, M] dirichlet\nstate u "
                 "= random()\nstate v = 1/y\nu' = laplacian(u) + 20*a*u*(1 - u(t - a))\nv' = u - v" },
  { "no-diffusion", "param d = 0 in [0, 1]\nparam a = 1 in [-1, 1]\ndomain x in [0, 1] dirichlet\nstate u = "
                    "sin(pi*x) in [-2, 2]\nu' = d*laplacian(u) + a*u - u^3" },
};

typedef struct
{
  const BwAnalysis *analysis;
  const char *model;
} Case;

/* Anywhere on each slider, and now and then at an end of it. */
static void
move_sliders (BwSession *session, GRand *random)
{
  const BwModel *model = bw_session_get_model (session);

  for (guint i = 0; i < model->n_parameters; i++)
    {
      double lo = model->parameters[i].lo, hi = model->parameters[i].hi;
      double place = g_rand_double_range (random, -0.1, 1.1);

      place = CLAMP (place, 0, 1);
      bw_session_set_parameter (session, i,
                                lo > 0 && hi > 100 * lo ? lo * pow (hi / lo, place) : lo + (hi - lo) * place);
    }
}

static BwInput *
new_input (BwSession *session, const BwAnalysis *analysis, gboolean small)
{
  g_autoptr (BwSettings) settings = bw_settings_new (analysis, bw_session_get_model (session));
  g_autoptr (GError) error = NULL;
  BwInput *input;

  if (small)
    {
      bw_settings_parse (settings, "steps", "4", NULL);
      bw_settings_parse (settings, "time", "40", NULL);
      bw_settings_parse (settings, "grid", "16", NULL);
      bw_settings_parse (settings, "samples", "50", NULL);
    }
  input = bw_session_new_input (
      session, settings, BW_WANT_JSON | BW_WANT_FIGURE | BW_WANT_TABLE | (small ? BW_WANT_DRAFT : 0), &error);
  g_assert_true (input != NULL || error->domain == BW_ERROR);
  return input;
}

static void
check_result (const BwResult *result)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (JsonNode) json = json_from_string (result->json_text, &error);
  g_autoptr (BwFigure) figure = bw_result_present (result, NULL);
  cairo_surface_t *image = bw_figure_draw_image (figure, 200, 150, NULL, NULL);

  g_assert_no_error (error);
  g_assert_cmpint (cairo_surface_status (image), ==, CAIRO_STATUS_SUCCESS);
  cairo_surface_destroy (image);
  g_assert_cmpstr (bw_test_string (json, "status"), ==, bw_status_name (result->status));
  if (result->status != BW_STATUS_OK)
    g_assert_nonnull (bw_figure_get_notice (figure, 0));
  for (guint i = 0; i < result->findings->len; i++)
    g_assert_false (g_regex_match_simple ("\\b(nan|NaN|inf)\\b|\\(null\\)", result->findings->pdata[i], 0, 0));
}

static void
test_ends (gconstpointer data)
{
  const Case *test = data;
  g_autoptr (BwSession) session = bw_test_session (test->model);
  g_autoptr (GRand) random = g_rand_new_with_seed (SEED + g_str_hash (g_test_get_path ()));

  for (guint round = 0; round < (g_test_thorough () ? THOROUGH_ROUNDS : 1); round++)
    {
      g_autoptr (GError) error = NULL;
      g_autoptr (BwInput) input = NULL;
      g_autoptr (BwResult) result = NULL;

      if (round > 0 || strchr (test->model, '=') == NULL)
        move_sliders (session, random);
      for (guint i = 0; i < bw_session_get_model (session)->n_parameters; i++)
        g_test_message ("--set %s=%.17g", bw_session_get_model (session)->parameters[i].name,
                        bw_session_get_parameters (session)[i]);
      input = new_input (session, test->analysis, !g_test_thorough ());
      result = input != NULL ? bw_input_run (input, &(BwJob){ 0 }, &error) : NULL;
      if (result != NULL)
        check_result (result);
      else if (input != NULL)
        g_assert_true (error != NULL && error->domain == BW_ERROR);
    }
}

static gpointer
run_until_cancelled (gpointer data)
{
  gpointer *pair = data;

  return bw_input_run (pair[0], &(BwJob){ .cancellable = pair[1], .threads = 2 }, NULL);
}

/* As the window does during a drag: runs overlap on one kernel, and each is cancelled by the next. */
static void
test_cancels (gconstpointer data)
{
  const Case *test = data;
  g_autoptr (BwSession) session = bw_test_session (test->model);
  g_autoptr (GRand) random = g_rand_new_with_seed (SEED);
  gpointer pairs[3][2];
  GThread *threads[3];

  for (guint i = 0; i < G_N_ELEMENTS (threads); i++)
    {
      pairs[i][0] = new_input (session, test->analysis, FALSE);
      pairs[i][1] = g_cancellable_new ();
      if (i == 0)
        g_cancellable_cancel (pairs[i][1]);
      threads[i] = g_thread_new ("run", run_until_cancelled, pairs[i]);
      g_usleep (g_rand_int_range (random, 0, 3000));
      g_cancellable_cancel (pairs[i][1]);
    }
  for (guint i = 0; i < G_N_ELEMENTS (threads); i++)
    {
      g_autoptr (BwResult) result = g_thread_join (threads[i]);

      if (i == 0 && result != NULL)
        g_assert_cmpint (result->status, ==, BW_STATUS_CANCELLED);
      bw_input_unref (pairs[i][0]);
      g_object_unref (pairs[i][1]);
    }
}

static void
add_cases (GPtrArray *cases, const char *group, const char *name, const char *model, GTestDataFunc func)
{
  g_autoptr (BwModel) parsed = bw_test_model (model);

  for (const BwAnalysis *const *analysis = bw_analysis_list (); *analysis != NULL; analysis++)
    if (bw_analysis_applies (*analysis, parsed, NULL) && ((*analysis)->flags & BW_ANALYSIS_NEEDS_OBSERVED) == 0)
      {
        g_autofree char *path = g_strdup_printf ("/%s/%s/%s", group, (*analysis)->name, name);

        g_ptr_array_add (cases, g_memdup2 (&(Case){ *analysis, model }, sizeof (Case)));
        g_test_add_data_func (path, cases->pdata[cases->len - 1], func);
      }
}

int
main (int argc, char **argv)
{
  const char *const kinds[] = { "ludwig", "forest-delay", "stage-diffusion", "forest-map" };
  g_auto (GStrv) bundled = bw_bundled_list (BW_BUNDLED_MODEL);
  g_autoptr (GPtrArray) cases = g_ptr_array_new_with_free_func (g_free); /* GTest frees only those that it runs */

  g_test_init (&argc, &argv, NULL);
  for (GStrv name = bundled; *name != NULL; name++)
    add_cases (cases, "sliders", *name, *name, test_ends);
  for (guint i = 0; i < G_N_ELEMENTS (singular); i++)
    add_cases (cases, "singular", singular[i][0], singular[i][1], test_ends);
  for (guint i = 0; i < G_N_ELEMENTS (kinds); i++)
    add_cases (cases, "cancel", kinds[i], kinds[i], test_cancels);
  return g_test_run ();
}
