/* Runs the installed XPPAUT beside Budworm, on its own examples and on exported models. */
#include "base/bw-number.h"
#include "numerics/time/bw-runs.h"
#include "numerics/time/bw-trajectory.h"
#include "support/bw-test.h"
#include "text/bw-text.h"
#include "xppaut/bw-xppaut.h"

#include <glib/gstdio.h>
#include <math.h>
#include <string.h>

#define EXAMPLES "/usr/share/doc/xppaut"
#define STEPS 20

/* The rows that XPPAUT writes for @text, with @options added at its end. Named sets and "only" would change
 * what it writes, so they are taken out. */
static GStrv
run_xppaut (const char *text, const char *options)
{
  g_autoptr (GRegex) done = g_regex_new ("^d(one)?\\s*$", G_REGEX_MULTILINE | G_REGEX_CASELESS, 0, NULL);
  g_auto (GStrv) parts = g_regex_split (done, text, 0);
  g_autoptr (GRegex) output_choice = g_regex_new ("^(set|only) (.*\\\\\\n)*.*$", G_REGEX_MULTILINE, 0, NULL);
  g_autofree char *plain = g_regex_replace_literal (output_choice, parts[0], -1, 0, "", 0, NULL);
  g_autofree char *changed = g_strconcat (plain, "\n", options, "\ndone\n", NULL);
  g_autofree char *folder = g_dir_make_tmp ("budworm-XXXXXX", NULL);
  g_autofree char *input = g_build_filename (folder, "model.ode", NULL);
  g_autofree char *output = g_build_filename (folder, "output.dat", NULL);
  g_autofree char *rows = NULL;
  const char *command[] = { "timeout", "60", "xppaut", "model.ode", "-silent", NULL };
  g_assert_true (g_file_set_contents_full (input, changed, -1, G_FILE_SET_CONTENTS_NONE, 0600, NULL));
  g_assert_true (g_spawn_sync (folder, (char **) command, NULL,
                               G_SPAWN_SEARCH_PATH | G_SPAWN_STDOUT_TO_DEV_NULL | G_SPAWN_STDERR_TO_DEV_NULL, NULL,
                               NULL, NULL, NULL, NULL, NULL));
  g_file_get_contents (output, &rows, NULL, NULL);
  g_remove (input);
  g_remove (output);
  g_rmdir (folder);
  return g_strsplit (rows ? g_strchomp (rows) : "", "\n", -1);
}

/* The largest difference in the first @n states, relative to each one's size. Infinite if a run fell short. */
static double
difference (const char *model, GStrv rows, double duration, guint n)
{
  g_autoptr (BwSystem) system = bw_test_system (model, NULL);
  guint count = g_strv_length (rows);
  if (count < 2)
    return INFINITY;
  g_autoptr (BwTrajectory) run = bw_trajectory_compute (
      system, &(BwRunOptions){ .duration = duration, .tolerance = 1e-10 }, 0, count, 1, NULL);
  g_autofree double *sizes = g_new0 (double, n);
  double worst = run->n_samples == count ? 0 : INFINITY;
  for (guint k = 0; k < run->n_samples * n; k++)
    sizes[k % n] = fmax (sizes[k % n], fabs (run->values[k / n * run->n_states + k % n]));
  for (guint k = 0; k < run->n_samples; k++)
    {
      char *at = rows[k];
      g_ascii_strtod (at, &at);
      for (guint i = 0; i < n; i++)
        {
          double error = fabs (g_ascii_strtod (at, &at) - run->values[k * run->n_states + i]) / (sizes[i] + 1e-3);
          worst = isnan (error) ? INFINITY : fmax (worst, error);
        }
    }
  return worst;
}

/* XPPAUT is asked for more accuracy than the files ask, and the run is short because many are chaotic. */
static gboolean
follows_xppaut (const char *name, const char *text, const BwXppautImport *import, guint n_states)
{
  g_autoptr (BwModel) model = bw_test_model (import->text);
  double duration = !bw_dynamics_is_continuous (model->dynamics) ? STEPS
                    : import->duration > 0                       ? fmin (import->duration, 4)
                                                                 : 4;
  const gboolean is_fixed = model->n_delays > 0 || model->has_events;
  guint every = is_fixed ? 1000 : 1;
  g_autofree char *options = g_strdup_printf (
      "@ total=%s,dt=%s,nout=%u,trans=0,bound=1e30,tor_per=1e9,meth=%s,tol=1e-12,atol=1e-12,dtmin=1e-12",
      bw_number_exact (duration).text, bw_number_exact (duration / STEPS / every).text, every,
      !bw_dynamics_is_continuous (model->dynamics) ? "discrete"
      : is_fixed                                   ? "rungekutta"
                                                   : "cvode");
  g_auto (GStrv) rows = run_xppaut (text, options);
  if (g_strv_length (rows) > STEPS + 1)
    g_clear_pointer (&rows[STEPS + 1], g_free);
  double error = g_strv_length (rows) == STEPS + 1
                     ? difference (import->text, rows, duration, n_states ? n_states : model->n_states)
                     : INFINITY;
  g_test_message ("%s differs by %.1e", name, error);
  return error < (model->n_delays > 0 ? 2e-3 : 1e-5);
}

static gboolean
has_xppaut (void)
{
  g_autofree char *program = g_find_program_in_path ("xppaut");
  if (!program)
    g_test_skip ("XPPAUT is not installed");
  return program != NULL;
}

static void
test_examples (void)
{
  const char *folders[] = { EXAMPLES "/examples/ode", EXAMPLES "/html/odes" };
  guint following = 0, noisy = 0, refused = 0, different = 0;
  if (!has_xppaut ())
    return;
  for (guint f = 0; f < G_N_ELEMENTS (folders); f++)
    {
      g_autoptr (GDir) folder = g_dir_open (folders[f], 0, NULL);
      for (const char *name; folder && (name = g_dir_read_name (folder));)
        {
          if (!g_str_has_suffix (name, ".ode"))
            continue;
          g_autoptr (GError) error = NULL;
          g_autofree char *path = g_build_filename (folders[f], name, NULL);
          g_autofree char *text = bw_text_read (path, BW_MAX_MODEL_BYTES, NULL);
          g_autoptr (BwXppautImport) import = bw_xppaut_import (text, name, &error);
          if (!import)
            g_test_message ("%s", error->message);
          g_autoptr (BwModel) model = import ? bw_test_model (import->text) : NULL;

          if (!model)
            refused++;
          else if (model->n_noises > 0)
            noisy++;
          else if (follows_xppaut (name, text, import, 0))
            following++;
          else
            different++;
        }
    }
  g_test_message ("%u follow XPPAUT, %u have noise, %u differ, %u are refused", following, noisy, different,
                  refused);
  if (following + different + refused == 0)
    {
      g_test_skip ("XPPAUT's examples are not installed");
      return;
    }
  g_assert_cmpuint (different, ==, 0);
  g_assert_cmpuint (following + noisy, >=, 79);
}

static void
test_own_files (void)
{
  const char *texts[] = {
    "x(t+1)=r*x*(1-delay(x,2))\nx(0)=0.2+t/20\npar r=1.5\n@ delay=4\n",
    "x'=-delay(x,1)+sin(t)\nx(0)=cos(t)\ninit x=2\n@ delay=2,t0=2\n",
    "u[1..3]'=-del_shft(u1,3-[j],tau)\nu[1..3](0)=[j]*cos(t)\ninit u1=5\npar tau=.5\n@ delay=2\n",
  };
  for (guint i = 0; i < G_N_ELEMENTS (texts) && has_xppaut (); i++)
    {
      g_autoptr (BwXppautImport) import = bw_xppaut_import (texts[i], "own.ode", NULL);
      g_assert_nonnull (import);
      g_assert_true (follows_xppaut (texts[i], texts[i], import, i == 0 ? 1 : 0));
    }
}

static void
test_events_and_tables (void)
{
  g_autofree char *folder = g_dir_make_tmp ("budworm-XXXXXX", NULL);
  g_autofree char *origin = g_build_filename (folder, "own.ode", NULL);
  g_autofree char *lines = g_build_filename (folder, "lines.tab", NULL),
                  *steps = g_build_filename (folder, "steps.tab", NULL);
  g_autofree char *from_files =
      g_strdup_printf ("x'=f(t-1.5)-x\ny'=g(t-2.1)\ntable f %s\ntable g %s\n", lines, steps);
  const struct
  {
    const char *text;
    guint n_states;
  } cases[] = {
    { "x'=1\ny'=-y\ninit y=1\nglobal 1 x-.77 {x=y/9;y=y+f(1);x=x/2}\nf(a)=a+x\n", 2 },
    { "x'=a\npar a=1\nglobal 1 {x-.73} {a=-2}\nglobal -1 {x+.23} {a=1.3;x=x+a/50}\n", 1 },
    { "x'=-x\npar b=3\nglobal 0 t {x=b}\n", 1 },
    { "x'=f(t)-f(x)\ntable f % 5 .5 3 a*sin(t)\npar a=2\n", 1 },
    { "x'=-delay(x,1+x/3)\nx(0)=1\n@ delay=5\n", 1 },
    { from_files, 2 },
  };

  g_assert_true (g_file_set_contents (origin, "", -1, NULL));
  g_assert_true (g_file_set_contents (lines, "4 points\r\n-1\r\n2\r\n3\r\n-1\r\n.5\r\n2\r\n", -1, NULL));
  g_assert_true (g_file_set_contents (steps, "i3\n0\n1\n1\n4\n2\n", -1, NULL));
  for (guint i = 0; i < G_N_ELEMENTS (cases) && has_xppaut (); i++)
    {
      g_autoptr (GError) error = NULL;
      g_autoptr (BwXppautImport) import = bw_xppaut_import (cases[i].text, origin, &error);

      g_assert_no_error (error);
      g_assert_true (follows_xppaut (cases[i].text, cases[i].text, import, cases[i].n_states));
    }
  g_remove (origin);
  g_remove (lines);
  g_remove (steps);
  g_rmdir (folder);
}

static void
add_moments (double value, guint count, double *moments)
{
  moments[0] += value / count;
  moments[1] += value * value / count;
}

/* The mean and the mean square of x at the end, over XPPAUT's 150 copies of the equation and over our runs. */
static void
test_chance (void)
{
  const struct
  {
    const char *equation, *method;
  } cases[] = {
    { "x[1..150]'=x[j]*w[j]\nwiener w[1..150]", "euler" },
    { "x[1..150]'=x[j]*w[j]\nwiener w[1..150]", "rungekutta" },
    { "x[1..150]'=normal(-1,10)+ran(3)", "euler" },
    { "x[1..150]'=ran(40)-20", "rungekutta" },
    { "x[1..150]'=x[j]/2+ran(2)^2-normal(1,2)", "discrete" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases) && has_xppaut (); i++)
    {
      g_autofree char *many = g_strdup_printf ("%s\ninit x[1..150]=1\n@ meth=%s,total=4,dt=%s,bound=1e9\n",
                                               cases[i].equation, cases[i].method, i == 4 ? "1" : ".02");
      g_autoptr (GString) one = g_string_new (many);
      g_auto (GStrv) rows = run_xppaut (many, "");
      char *at = rows[g_strv_length (rows) - 1];
      double theirs[2] = { 0 };

      g_string_replace (one, "150", "1", 0);

      g_autoptr (BwXppautImport) import = bw_xppaut_import (one->str, "own.ode", NULL);
      g_autoptr (BwSystem) system = bw_test_system (import->text, NULL);
      double ours[2] = { 0 };

      g_ascii_strtod (at, &at);
      for (guint k = 0; k < 150; k++)
        {
          g_autoptr (BwTrajectory) run = bw_trajectory_compute (
              system, &(BwRunOptions){ .duration = 4, .run = k, .noise = { .root = 0.02 } }, 0, 2, 1, NULL);
          const double x = g_ascii_strtod (at, &at), end = run->values[1];

          add_moments (i < 2 ? log (x) : x, 150, theirs);
          add_moments (i < 2 ? log (end) : end, 150, ours);
        }

      const double spread = sqrt (ours[1] - ours[0] * ours[0]);

      /* Four standard errors of each difference. */
      g_assert_cmpfloat_with_epsilon (theirs[0], ours[0], 4 * spread * sqrt (2.0 / 150));
      g_assert_cmpfloat_with_epsilon (sqrt (theirs[1] - theirs[0] * theirs[0]), spread, 4 * spread / sqrt (150));
    }
}

static void
test_export (void)
{
  const char *models[] = {
    "ludwig",
    "forest-delay",
    "forest-map",
    "stage-delay",
    "param r = 1\nparam R = -2\nparam a_very_long_name = 0.5 \"[1..3] \\\\\"\nparam a_very_long_name2 = 3\nparam α "
    "= 0.1\nparam sum = 2\n"
    "let b = c*f(v, T)\nlet c = 2^3^0.5 - -r\nlet f(p, r) = p*r^-1\nstate T = 1\nstate v = 1/3\n"
    "T' = -T^2*α + (v + 1 < 9)*min(r, v, sum) + !(v != 1 && R > 0 || t < -1)\n"
    "v' = -(v - b/9)/a_very_long_name2 + mod(r + 4, R)*a_very_long_name*ceil(α) + if(R > -3, log(T), 0)\n",
    ("param T = 0.5237\nlet s = u + v\nstate u = 1\nstate v = 2\nu' = -u\nv' = u\n"
     "every T from 0: u = s, v = u\nat 1.2345: v = 0\n"),
    "let big = u > 1.5\nstate u = 1\nu' = u\nwhen big && !(t < 0.7703): u = u/3\n",
    "state u = 1\nu' = -u(t - 1 - u/3 + t/9)\n",
    "param a = 1\nlet w = 0.1*sin(t)\nstate u = 0.5 + w\nu' = u(t)*(1 - u(t - a - 0.5)) - 0.1*u(t - a/2)\n",
  };
  for (guint i = 0; i < G_N_ELEMENTS (models) && has_xppaut (); i++)
    {
      g_autoptr (BwModel) model = bw_test_model (models[i]);
      double duration = !bw_dynamics_is_continuous (model->dynamics) ? STEPS : 2;
      g_autofree char *text = bw_xppaut_export (model, NULL, duration, NULL);
      g_test_message ("%s", text);
      g_auto (GStrv) rows = run_xppaut (text, "");
      g_assert_cmpfloat (difference (model->text, rows, duration, model->n_states),
                         <, model->n_delays> 0 ? 1e-3 : 1e-6);
      g_autoptr (BwXppautImport) back = bw_xppaut_import (text, "back.ode", NULL);
      g_assert_nonnull (back);
      g_assert_cmpfloat (difference (back->text, rows, duration, model->n_states),
                         <, model->n_delays> 0 ? 1e-3 : 1e-6);
    }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/xppaut/peer/own-files", test_own_files);
  g_test_add_func ("/xppaut/peer/events-and-tables", test_events_and_tables);
  g_test_add_func ("/xppaut/peer/chance", test_chance);
  g_test_add_func ("/xppaut/peer/export", test_export);
  g_test_add_func ("/xppaut/peer/examples", test_examples);
  return g_test_run ();
}
