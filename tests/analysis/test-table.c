#include "analysis/bw-table.h"

#include <math.h>

static void
assert_format (const BwTable *table, BwTableFormat format, const gsize *order, const char *expected)
{
  g_autofree char *text = bw_table_format (table, format, order);

  g_assert_cmpstr (text, ==, expected);
}

static void
test_formats (void)
{
  g_autoptr (BwTable) table = bw_table_new ();

  bw_table_add_column (table, "type", "Type");
  bw_table_add_column (table, "tau_max", "τ_{max}");
  bw_table_add_column (table, "l1", "l₁");
  bw_table_add_text (table, "a, \"b\" & c");
  bw_table_add_numbers (table, (double[]){ 0.1, -3.43e-5 }, 2);
  bw_table_add_text (table, "fold");
  bw_table_add_number (table, NAN);
  bw_table_end_row (table);

  assert_format (table, BW_TABLE_CSV, NULL, "type,tau_max,l1\n\"a, \"\"b\"\" & c\",0.1,-3.43e-05\nfold,,\n");
  assert_format (table, BW_TABLE_TSV, (gsize[]){ 1, 0 },
                 "type\ttau_max\tl1\nfold\t\t\n\"a, \"\"b\"\" & c\"\t0.1\t-3.43e-05\n");
  assert_format (table, BW_TABLE_TEXT, NULL, "Type        τ_max  l₁\na, \"b\" & c  0.1    −3.43×10⁻⁵\nfold\n");
  assert_format (
      table, BW_TABLE_LATEX, NULL,
      "\\begin{tabular}{lrr}\n\\hline\nType & $\\tau$\\textsubscript{max} & l\\textsubscript{1} \\\\\n\\hline\n"
      "a, \"b\" \\& c & $0.1$ & $-3.43\\times10^{-5}$ \\\\\nfold &  &  \\\\\n\\hline\n\\end{tabular}\n");
}

static void
test_text_stays_text (void)
{
  const char *const texts[] = { "+1", "-x", "@SUM(A1)", " =1", "a;=1" };
  g_autoptr (BwTable) table = bw_table_new ();
  g_autoptr (BwTable) commands = bw_table_new ();

  bw_table_add_column (table, "=A1", NULL);
  for (guint i = 0; i < G_N_ELEMENTS (texts); i++)
    bw_table_add_text (table, texts[i]);
  bw_table_add_number (table, -1);
  assert_format (table, BW_TABLE_CSV, NULL, "'=A1\n'+1\n'-x\n'@SUM(A1)\n' =1\n\"a;=1\"\n-1\n");

  bw_table_add_column (commands, "\\bf{x} 5% a_{b", NULL);
  assert_format (commands, BW_TABLE_LATEX, NULL,
                 "\\begin{tabular}{r}\n\\hline\n$\\backslash$bf\\{x\\} 5\\% a\\textsubscript{b} "
                 "\\\\\n\\hline\n\\hline\n\\end{tabular}\n");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/table/formats", test_formats);
  g_test_add_func ("/table/text-stays-text", test_text_stays_text);
  return g_test_run ();
}
