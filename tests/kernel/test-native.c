/* The native tier gives the interpreter's bits, and its absence changes nothing. */
#include "kernel/bw-kernel-private.h"
#include "kernel/bw-lanes.h"
#include "kernel/bw-native-private.h"
#include "kernel/bw-native.h"
#include "model/random-expression.h"
#include "support/bw-test.h"

#include <glib/gstdio.h>
#include <gmodule.h>
#include <math.h>
#include <string.h>
#include <utime.h>

#define STATES 40

static void
assert_same_bits (double a, double b)
{
  g_assert_true ((isnan (a) && isnan (b)) || a == b);
}

static BwKernel *
random_kernel (void)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (4);
  g_autoptr (GString) text =
      g_string_new ("param a = 0.7\nparam tau = 1\nstate u = 1\nstate v = 1\nu' = v(t - tau)\nv' = u\n");
  g_autoptr (BwModel) model = NULL;

  for (guint i = 2; i < STATES; i++)
    {
      g_autofree char *expression = random_expression (random, 3, FALSE);

      g_string_append_printf (text, "state secret%u = 1\nsecret%u' = %s\n", i, i, expression);
    }
  model = bw_test_model (text->str);
  return bw_kernel_new (model);
}

static void
evaluate (BwLanes *lanes, guint stride, double out[STATES][BW_LANES])
{
  g_autoptr (GRand) random = g_rand_new_with_seed (5);

  bw_lanes_set_parameters (lanes, (double[]){ 0.7, 1 });
  for (guint i = 0; i < 2 * STATES * stride; i++)
    bw_lanes_arguments (lanes)[i] = g_rand_double_range (random, -2, 2);
  bw_lanes_run (lanes, stride);
  for (guint i = 0; i < STATES; i++)
    memcpy (out[i], bw_lanes_outputs (lanes)[i], stride * sizeof (double));
}

static void
test_same_bits (void)
{
  g_autoptr (BwKernel) kernel = random_kernel ();
  BwProgram *program = bw_kernel_get_program (kernel, BW_PROGRAM_RATE, 0);
  g_autofree char *source = bw_native_generate (program);
  const guint strides[] = { 1, BW_LANES }, before = bw_native_wait ();
  double results[2][2][STATES][BW_LANES] = { 0 };

  g_assert_null (strstr (source, "secret"));
  for (guint tier = 0; tier < 2; tier++)
    {
      for (guint k = 0; k < 2; k++)
        {
          g_autoptr (BwLanes) lanes = bw_lanes_new (kernel, BW_PROGRAM_RATE, 0, strides[k]);

          evaluate (lanes, strides[k], results[tier][k]);
        }
      program->native = bw_native_request (program);
      g_assert_cmpuint (bw_native_wait (), ==, before + 1);
    }
  for (guint k = 0; k < 2; k++)
    for (guint i = 0; i < STATES * BW_LANES; i++)
      assert_same_bits (results[0][k][i / BW_LANES][i % BW_LANES], results[1][k][i / BW_LANES][i % BW_LANES]);
}

static char *
run_json (const char *analysis, const char *model, const char *options, guint threads)
{
  g_autoptr (BwInput) input = bw_test_input (analysis, model, options);
  g_autoptr (BwResult) result = bw_input_run (input, &(BwJob){ .threads = threads }, NULL);

  return g_strdup (result->json_text);
}

/* Chaos would magnify a difference of one bit. */
static void
test_tiers_and_threads (void)
{
  static const char *const runs[][3] = {
    { "lyapunov", "forest-map", "vary=h=0.3:0.35; steps=200; time=20000" },
    { "orbits", "hastings-powell", "steps=70; time=2000" },
    { "plane", "hastings-powell", "steps=7; time=1500; curves=false" },
    { "orbits", "stage-field", "vary=tau=0.3:6; steps=80; time=500" },
    { "simulate", "stage-diffusion", "time=1500; samples=11; grid=128" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (runs); i++)
    {
      const guint before = bw_native_wait ();
      g_autofree char *interpreted = NULL, *switching = NULL, *native = NULL;

      g_setenv ("BUDWORM_NATIVE", "0", TRUE);
      interpreted = run_json (runs[i][0], runs[i][1], runs[i][2], 1);
      g_assert_cmpuint (bw_native_wait (), ==, before);
      g_unsetenv ("BUDWORM_NATIVE");
      switching = run_json (runs[i][0], runs[i][1], runs[i][2], 2);
      g_assert_cmpuint (bw_native_wait (), >, before);
      native = run_json (runs[i][0], runs[i][1], runs[i][2], 5);
      g_assert_cmpstr (interpreted, ==, switching);
      g_assert_cmpstr (interpreted, ==, native);
    }
}

static gboolean
loads (const char *source)
{
  g_autofree char *path = bw_native_cache_find (source);
  GModule *module = path != NULL ? g_module_open (path, G_MODULE_BIND_LOCAL) : NULL;

  return module != NULL && g_module_close (module);
}

static void
test_cache (void)
{
  const char *source = "int bw_answer (void) { return 42; }";
  g_autofree char *folder = g_build_filename (g_get_user_cache_dir (), "budworm", "native", NULL);
  g_autofree char *search = g_strdup (g_getenv ("PATH"));
  g_autofree char *path = NULL, *bytes = NULL;
  g_autoptr (GDir) dir = NULL;
  gsize length;

  g_setenv ("PATH", "/nonexistent", TRUE);
  g_assert_false (loads (source));
  g_setenv ("PATH", search, TRUE);
  g_assert_true (loads (source));
  dir = g_dir_open (folder, 0, NULL);
  path = g_build_filename (folder, g_dir_read_name (dir), NULL);
  g_assert_null (g_dir_read_name (dir));

  /* The cache serves without a compiler, until it is damaged; with one, it is mended. */
  g_setenv ("PATH", "/nonexistent", TRUE);
  g_assert_true (loads (source));
  g_assert_true (g_file_get_contents (path, &bytes, &length, NULL));
  g_assert_true (g_file_set_contents (path, bytes, (gssize) length / 2, NULL));
  g_assert_false (loads (source));
  g_setenv ("PATH", search, TRUE);
  g_assert_true (loads (source));

  g_assert_cmpint (g_chmod (folder, 0777), ==, 0);
  g_assert_false (loads (source));
  g_assert_cmpint (g_chmod (folder, 0700), ==, 0);
}

/* A library that needs a missing function stands for one that the system will not execute. */
static void
test_refused_library (void)
{
  const char *source = "int bw_missing (void); int bw_answer (void) { return bw_missing (); }";
  g_autofree char *folder = g_build_filename (g_get_user_cache_dir (), "budworm", "native", NULL);
  struct utimbuf long_ago = { .actime = 1, .modtime = 1 };
  GStatBuf status;

  g_assert_false (loads (source));
  g_assert_cmpint (g_utime (folder, &long_ago), ==, 0);
  g_assert_false (loads (source));
  g_assert_cmpint (g_stat (folder, &status), ==, 0);
  g_assert_cmpint (status.st_mtime, ==, long_ago.modtime); /* nothing was compiled */
}

static void
test_instruction_sets_agree (void)
{
  const double a[8] = { 0.1, -0.7, 0.99, 1e-9, 3, 40, -700, 0 }, b[8] = { 2.5, 3, -1, 0.5, 7, -0.1, 1, 2 };

  for (BwInstructionSet set = BW_INSTRUCTIONS_BASE; set <= bw_functions_instruction_set (); set++)
    for (BwOp op = BW_OP_EXP; op <= BW_OP_ATAN2; op++)
      {
        double out[8];

        bw_functions_vector (set)[op](out, a, b, 8);
        for (guint i = 0; i < 8; i++)
          {
            const double exact = bw_op_evaluate (op, a[i], b[i], 0);

            g_assert_true (isnan (exact) ? isnan (out[i])
                                         : out[i] == exact || fabs (out[i] - exact) <= 5e-16 * fabs (exact));
          }
      }
}

int
main (int argc, char **argv)
{
  g_autofree char *cache = g_dir_make_tmp ("budworm-native-XXXXXX", NULL);
  int status;

  g_setenv ("XDG_CACHE_HOME", cache, TRUE);
  g_unsetenv ("BUDWORM_NATIVE");
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/native/cache", test_cache); /* first, while the cache is empty */
  g_test_add_func ("/native/refused-library", test_refused_library);
  g_test_add_func ("/native/same-bits", test_same_bits);
  g_test_add_func ("/native/tiers-and-threads", test_tiers_and_threads);
  g_test_add_func ("/native/instruction-sets", test_instruction_sets_agree);
  status = g_test_run ();
  bw_test_remove_tree (cache);
  return status;
}
