/* Runs a fuzz target on the saved inputs, without libFuzzer: its seeds, and each input that once broke it. */
#include "fuzz/bw-fuzz.h"

#include <glib.h>

static void
test_saved (void)
{
  g_autofree char *path = g_test_build_filename (G_TEST_DIST, "fuzz", "inputs", TARGET, NULL);
  g_autoptr (GDir) folder = g_dir_open (path, 0, NULL);
  guint count = 0;
  g_assert_nonnull (folder);
  for (const char *name; (name = g_dir_read_name (folder)); count++)
    {
      g_autofree char *file = g_build_filename (path, name, NULL);
      g_autofree char *bytes = NULL;
      gsize length;
      g_test_message ("%s", name);
      g_assert_true (g_file_get_contents (file, &bytes, &length, NULL));
      LLVMFuzzerTestOneInput ((const uint8_t *) bytes, length);
    }
  g_assert_cmpuint (count, >, 0);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/fuzz/" TARGET, test_saved);
  return g_test_run ();
}
