#include "base/bw-job.h"
#include "base/bw-json.h"
#include "base/bw-number.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_sf_log.h>
#include <math.h>
#include <string.h>

static void
test_parse (void)
{
  static const struct
  {
    const char *text;
    double value;
  } good[] = { { "1e-8", 1e-8 }, { "0,5", 0.5 }, { " −3 ", -3 }, { "+.5E1", 5 } };
  static const char *const bad[] = { "", "abc", "1,2,3", "1.000,5", "nan", "inf", "0x10", "1e999", "1 2" };
  double value;

  for (guint i = 0; i < G_N_ELEMENTS (good); i++)
    {
      g_assert_true (bw_number_parse (good[i].text, &value));
      g_assert_cmpfloat (value, ==, good[i].value);
    }
  for (guint i = 0; i < G_N_ELEMENTS (bad); i++)
    g_assert_false (bw_number_parse (bad[i], &value));
}

static void
test_comma_doubts (void)
{
  static const struct
  {
    const char *text;
    BwCommas commas;
    const char *doubts; /* each as typed, as read and as grouped */
  } cases[] = {
    { "10,000", BW_COMMAS_DECIMAL, "10,000|10|10000|" },
    { " −1,234e3 ", BW_COMMAS_DECIMAL, "1,234|1.234|1234|" },
    { "K=1,500:20,000", BW_COMMAS_DECIMAL, "1,500|1.5|1500|20,000|20|20000|" },
    { "u=min(1,500); K = 2,500", BW_COMMAS_DECIMAL, "2,500|2.5|2500|" },
    { "0,205", BW_COMMAS_DECIMAL, "" },
    { "1234,567", BW_COMMAS_DECIMAL, "" },
    { "1,25:1,2345", BW_COMMAS_DECIMAL, "" },
    { "100,200", BW_COMMAS_LIST, "" },
    { "5, 10,000", BW_COMMAS_LIST, "10,000|10, 0|10000|" },
    { "1; 100,200", BW_COMMAS_LIST, "100,200|100.2|100200|" },
    { "10,000", BW_COMMAS_TEXT, "" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      g_autoptr (GString) found = g_string_new (NULL);
      BwCommaDoubt doubt = { 0 };

      while (bw_number_find_comma_doubt (cases[i].text, doubt.start + doubt.length, cases[i].commas, &doubt))
        g_string_append_printf (found, "%.*s|%s|%s|", (int) doubt.length, cases[i].text + doubt.start,
                                doubt.read.text, doubt.grouped.text);
      g_assert_cmpstr (found->str, ==, cases[i].doubts);
    }
}

static void
check_exact (double value)
{
  const BwNumberText written = bw_number_exact (value);
  char plain[G_ASCII_DTOSTR_BUF_SIZE];

  g_assert_cmpfloat (g_ascii_strtod (written.text, NULL), ==, value);
  g_ascii_formatd (plain, sizeof plain, "%.15g", value);
  if (g_ascii_strtod (plain, NULL) == value)
    g_assert_cmpstr (written.text, ==, plain);
}

static void
test_exact (void)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (1);

  for (guint i = 0; i < 30000; i++)
    {
      check_exact (g_rand_double_range (random, -1, 1) * pow (10, g_rand_int_range (random, -18, 18)));
      check_exact (g_rand_int_range (random, 1, 1000000) / pow (10, g_rand_int_range (random, 0, 22)));
    }
  for (int power = -60; power < 60; power++)
    {
      check_exact (ldexp (1, power));
      check_exact (nextafter (ldexp (1, power), 0));
      check_exact (pow (10, power));
      check_exact (nextafter (pow (10, power), 0));
    }
}

static void
test_rounded (void)
{
  g_assert_cmpstr (bw_number_rounded (-3.4321e-5, 3).text, ==, "−3.43×10⁻⁵");
  g_assert_cmpstr (bw_number_rounded (22.57277, 4).text, ==, "22.57");
  g_assert_cmpstr (bw_number_rounded (76000, 2).text, ==, "76000");
  g_assert_cmpstr (bw_number_rounded (1.5e10, 3).text, ==, "1.5×10¹⁰");
}

static void
test_json (void)
{
  BwJson *json = bw_json_new ();
  g_autofree char *text = NULL;

  bw_json_string (json, "a\"", "\\\n\001é");
  bw_json_numbers (json, "v", (double[]){ 0.1, 9, NAN, 9, -INFINITY }, 3, 2);
  bw_json_begin_array (json, "empty");
  text = bw_json_finish (json);
  g_assert_cmpstr (text, ==,
                   "{\n  \"a\\\"\": \"\\\\\\n\\u0001é\",\n  \"v\": [0.1, null, null],\n  \"empty\": []\n}\n");
}

static void
count_item (guint index, const BwJob *job, gpointer data)
{
  ((guint *) data)[index]++;
}

static void
test_for_each (void)
{
  g_autoptr (GCancellable) cancellable = g_cancellable_new ();
  const BwJob job = { .cancellable = cancellable, .threads = 5 };
  guint counts[1000] = { 0 };

  bw_job_for_each (&job, G_N_ELEMENTS (counts), count_item, counts);
  g_cancellable_cancel (cancellable);
  bw_job_for_each (&job, G_N_ELEMENTS (counts), count_item, counts);
  for (guint i = 0; i < G_N_ELEMENTS (counts); i++)
    g_assert_cmpuint (counts[i], ==, 1);
}

static void
test_gsl_returns_errors (void)
{
  gsl_sf_result result;

  g_assert_cmpint (gsl_sf_log_e (-1, &result), ==, GSL_EDOM);
}

/* In pieces on two threads, it is the same text. */
static void
test_json_many (void)
{
  const gsize count = 170001;
  g_autofree double *values = g_new (double, count);
  BwJson *plain = bw_json_new (), *head = bw_json_new (), *body = bw_json_new ();

  for (gsize i = 0; i < count; i++)
    values[i] = (double) i / 8;
  bw_json_boolean (plain, "first", TRUE);
  bw_json_numbers (plain, "v", values, count, 1);
  bw_json_boolean (head, "first", TRUE);
  bw_json_many_numbers (body, "v", values, count, &(BwJob){ .threads = 2 });

  g_autofree char *want = bw_json_finish (plain), *have = bw_json_join (head, body);

  g_assert_true (g_str_equal (have, want));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/number/parse", test_parse);
  g_test_add_func ("/number/comma-doubts", test_comma_doubts);
  g_test_add_func ("/number/exact", test_exact);
  g_test_add_func ("/number/rounded", test_rounded);
  g_test_add_func ("/json/write", test_json);
  g_test_add_func ("/job/for-each", test_for_each);
  g_test_add_func ("/libraries/gsl-returns-errors", test_gsl_returns_errors);
  g_test_add_func ("/base/json-many", test_json_many);
  return g_test_run ();
}
