#include "plot/bw-frame-private.h"
#include "plot/bw-ticks.h"

static void
assert_labels (BwRange range, gboolean log, gboolean integer, guint most, const char *expected)
{
  BwTicks ticks;
  g_autoptr (GString) labels = g_string_new (NULL);
  bw_ticks_choose (&ticks, range, log, integer, most);
  for (guint i = 0; i < ticks.count; i++)
    if (ticks.ticks[i].label[0] != '\0')
      g_string_append_printf (labels, "%s%s", labels->len > 0 ? " " : "", ticks.ticks[i].label);
  g_assert_cmpstr (labels->str, ==, expected);
}

static void
test_cases (void)
{
  assert_labels ((BwRange){ 0, 15 }, FALSE, FALSE, 6, "0 5 10 15");
  assert_labels ((BwRange){ -0.3, 0.3 }, FALSE, FALSE, 7, "−0.3 −0.2 −0.1 0 0.1 0.2 0.3");
  assert_labels ((BwRange){ 0, 2 }, FALSE, TRUE, 9, "0 1 2");
  assert_labels ((BwRange){ 0, 1.1e6 }, FALSE, FALSE, 4, "0 0.5×10^{6} 1.0×10^{6}");
  assert_labels ((BwRange){ 1, 1 + 2e-8 }, FALSE, FALSE, 3, "1.00000000 1.00000001 1.00000002");
  assert_labels ((BwRange){ 0.05, 500 }, TRUE, FALSE, 6, "0.1 1 10 100");
  assert_labels ((BwRange){ 1, 20 }, TRUE, FALSE, 6, "1 2 5 10 20");
  assert_labels ((BwRange){ 1e-8, 1 }, TRUE, FALSE, 5, "10^{−8} 10^{−6} 10^{−4} 10^{−2} 10^{0}");
  assert_labels ((BwRange){ 2.9, 4.1 }, TRUE, FALSE, 4, "3.0 3.5 4.0");
}

static double
read_label (const char *label)
{
  g_autoptr (GString) text = g_string_new (label);
  g_string_replace (text, "−", "-", 0);
  g_string_replace (text, "×10^{", "e", 0);
  g_string_replace (text, "10^{", "1e", 0);
  return g_ascii_strtod (text->str, NULL);
}

/* Over ranges of every size, each label says where its tick is. */
static void
test_labels_are_true (void)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (2);
  for (int round = 0; round < 5000; round++)
    {
      gboolean log = round % 2;
      double size = pow (10, g_rand_double_range (random, -1, 1) * (round % 3 == 0 ? 250 : 7));
      double lo = size * g_rand_double_range (random, log ? 0.1 : -1, 1);
      BwRange range = { lo, lo + size * pow (10, g_rand_double_range (random, -12, log ? 30 : 1)) };
      if (!bw_range_is_usable (range, log))
        continue;

      BwTicks ticks;
      BwMapping mapping = bw_mapping_new (range, log, 0, 1);
      guint most = g_rand_int_range (random, 5, 12), labels = 0;
      bw_ticks_choose (&ticks, range, log, FALSE, most);
      for (guint i = 0; i < ticks.count; i++)
        {
          double at = bw_mapping_apply (&mapping, ticks.ticks[i].value);
          g_assert_cmpfloat_with_epsilon (at, 0.5, 0.505);
          g_assert_true (i == 0 || ticks.ticks[i].value > ticks.ticks[i - 1].value);
          if (ticks.ticks[i].label[0] == '\0')
            continue;
          g_assert_cmpfloat_with_epsilon (bw_mapping_apply (&mapping, read_label (ticks.ticks[i].label)), at,
                                          0.005);
          labels++;
        }
      g_assert_cmpuint (labels, >=, 2);
      g_assert_cmpuint (labels, <=, most);
    }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/ticks/cases", test_cases);
  g_test_add_func ("/ticks/labels-are-true", test_labels_are_true);
  return g_test_run ();
}
