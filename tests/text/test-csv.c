#include "base/bw-error.h"
#include "base/bw-limits.h"
#include "text/bw-csv.h"

#include <math.h>
#include <string.h>

static BwObserved *
parse (const char *text, const BwCsvOptions *options)
{
  g_autoptr (GError) error = NULL;
  g_test_message ("%s", text);
  BwObserved *observed = bw_csv_parse (text, "folder/table.csv", options, NULL, &error);
  g_assert_no_error (error);
  return observed;
}

/* Each is the same series: 1.5, nothing and 1234 in 1990, 1991 and 1993. */
static void
test_layouts (void)
{
  const char *tables[] = {
    "year,n\n1990,1.5\n1991,\n1993,1234\n",
    "year;n\n1990;1,5\n1991;NA\n1993;1.234",
    "year\tn\n1990\t1,5\n1991\t\n1993\t1\u202f234\n",
    "  year    n\n  1990  1.5\n  1991   NA\n  1993 1234  \n",
    "year n\n1990 1,5\n1991 -\n1993 1234\n",
    "year | n\n1990 | 1.5\n1991 | ?\n1993 | 1.234e3\n",
    "\"year\",\"n\"\n\"1990\",\"1.5\"\n\"1991\",\"\"\n\"1993\",\"1,234\"\n",
    "year,n\n1990,\"1,5\"\n1991,#N/A\n1993,1234\n",
    "Plot 7, 1990 to 1993\nExported,2020-01-31\n\nyear,n\n1990,1.5\n,\n\n1991,nan\n1993,1234\nOur counts\n",
    "2019\nyear,n\n1990,1.5\n1991,\n1993,1234\n",
    "year,n\n(AD),(per ha)\n1990,1.5\n1991,-999\n1993,1234\nTotal,1235.5\n",
    "# a note, with 2 commas, 3\n# year n\n1990 1.5\n1991 NA\n# moved\n1993 1234\n",
    "1990,1.5\n1991,\n1993,1234\n",
    "year,n\n1993,1234\n1991,\n1990,1.5\n",
    "n,year\n1.5,1990\n,1991\n1234,1993\n",
    "1.5\t1990\nNA\t1991\n1234\t1993\n",
    "n,year\n,1991\n1.5,1990\n1234,1993\n",
    "\"\",\"year\",\"n\"\n\"1\",1990,1.5\n\"2\",1991,NA\n\"3\",1993,1234\n",
    "\"year\" \"n\"\n\"1\" 1990 1.5\n\"2\" 1991 NA\n\"3\" 1993 1234\n",
    "site,year,n,,\n\"A, \"\"east\"\"\nside\",1990,1.5,,\nB,1991,,,\nC,1993,1234,,\n",
    "sep=;\nyear;n\n1990;1.5\nyear;n\n1991;\n1993;1234\n",
    "年份,n\n１９９０,1.5\n1991,—\n1993,1234\n",
    "date,n\n1990-01-01,1.5\n1991-01-01T00:00:00Z,\n1993-01-01 02:00+02:00,1234\n",
    "date,n\n1 Jan 1990,1.5\n\"January 1, 1991\",\n1993年1月1日,1234\n",
    "date;n\n01.01.1990;1,5\n01.01.1991;\n01.01.1993;1234\n",
    "date,n\n19900101,1.5\n19910101,\n19930101,1234\n",
    "date,n\n32874,1.5\n33239,\n33970,1234\n",
    "winter,n\n1990/91,1.5\n1991/92,\n1993/94,1234\n",
    "year,month,day,n\n1990,1,1,1.5\n1991,1,1,\n1993,1,1,1234\n",
  };
  for (guint i = 0; i < G_N_ELEMENTS (tables); i++)
    {
      g_autoptr (BwObserved) observed = parse (tables[i], NULL);
      g_assert_cmpuint (observed->n_columns, ==, 1);
      g_assert_cmpmem (observed->t, observed->n_rows * sizeof (double), ((double[]){ 1990, 1991, 1993 }),
                       3 * sizeof (double));
      g_assert_cmpfloat (observed->columns[0].values[0], ==, 1.5);
      g_assert_true (isnan (observed->columns[0].values[1]));
      g_assert_cmpfloat (observed->columns[0].values[2], ==, 1234);
      g_assert_true (g_ascii_isdigit (tables[i][0]) || g_str_equal (observed->columns[0].name, "n"));
      g_assert_true (observed->in_years);
      g_assert_cmpfloat (observed->shift, ==, -1990);
      g_assert_cmpstr (observed->name, ==, "table");
    }
}

static void
test_ambiguous (void)
{
  const struct
  {
    const char *text;
    BwCsvOption option;
    double t[2], value[2]; /* of the first row, by each answer */
  } cases[] = {
    { "t;n\n1;1.234\n2;987\n", BW_CSV_DECIMAL, { 1, 1 }, { 1.234, 1234 } },
    { "t,n\n1,\"1,234\"\n2,\"2,500\"\n", BW_CSV_DECIMAL, { 1, 1 }, { 1234, 1.234 } },
    { "date,n\n01/02/2001,5\n03/04/2001,6\n", BW_CSV_DATES, { 2001 + 31.0 / 365, 2001 + 1.0 / 365 }, { 5, 5 } },
    { "3,5\n7,85\n1,75\n", BW_CSV_SEPARATOR, { NAN, 0 }, { NAN, 3.5 } },
    { "a,b\n3,5\n7,9\n1,7\n", BW_CSV_TIME_COLUMN, { 1, 0 }, { 7, 3 } },
  };
  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      g_autoptr (GError) error = NULL;
      BwCsvQuestion question;
      g_assert_null (bw_csv_parse (cases[i].text, "table", NULL, &question, &error));
      g_assert_error (error, BW_ERROR, BW_ERROR_AMBIGUOUS);
      g_assert_cmpint (question.option, ==, cases[i].option);
      g_assert_cmpuint (question.n_answers, ==, 2);
      for (guint a = isnan (cases[i].t[0]) ? 1 : 0; a < 2; a++)
        {
          BwCsvOptions options = { { NULL } };
          options.values[question.option] = question.answers[a].value;
          g_autoptr (BwObserved) observed = parse (cases[i].text, &options);
          g_assert_cmpfloat (observed->t[0], ==, cases[i].t[a]);
          g_assert_cmpfloat (observed->columns[0].values[0], ==, cases[i].value[a]);
        }
    }
}

static void
test_settled_dates (void)
{
  g_autoptr (BwObserved) european = parse ("date,n\n01/02/2004,5\n13/02/2004,6\n", NULL);
  g_autoptr (BwObserved) american = parse ("date,n\n2/1/04,5\n2/13/04,6\n", NULL);
  g_assert_cmpfloat (european->t[0], ==, 2004 + 31.0 / 366);
  g_assert_true (bw_observed_equal (european, american));
  g_assert_nonnull (strstr (american->notices[0], "two digits"));
}

static void
test_time_column (void)
{
  const char *cases[][2] = {
    { "day,T,n\n1,20,5\n2,18,9\n3,25,4\n", "day" },
    { "days to pupation,season,n\n30,1990,5\n28,1991,9\n33,1992,4\n", "season" },
    { "n,t\n5,2\n9,3\n4,1\n", "t" },
  };
  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      g_autoptr (BwObserved) observed = parse (cases[i][0], NULL);
      g_assert_cmpstr (observed->time_name, ==, cases[i][1]);
    }
}

static void
test_notices (void)
{
  const char *cases[][2] = {
    { "t,n\n1,5\n2,12a\n3,4\n", "“12a” on line 3" },
    { "t,n\n1,5\n,6\n3,4\n", "line 3" },
    { "t,n\n1,5\n1,6\n3,4\n", "repeat" },
    { "n\n5\n9\n4\n", "no time column" },
    { "t,site,n\n1,a,5\n2,b,6\n", "“site”" },
  };
  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      g_autoptr (BwObserved) observed = parse (cases[i][0], NULL);
      g_assert_nonnull (observed->notices[0]);
      g_assert_nonnull (strstr (observed->notices[0], cases[i][1]));
    }
}

static void
test_errors (void)
{
  g_autofree char *many = g_strnfill (BW_MAX_DATA_CELLS + 1, '\n');
  const char *cases[][2] = {
    { "", "no rows" },
    { "year,n\n", "no rows" },
    { "year\n1990\n1991\n", "a column of numbers" },
    { "t,n\n1,5\n2,6,5\n", "table:3: This row has 3 cells" },
    { "t,n\n0,4\n1,\"5\n2,6\n", "line 3 is never closed" },
    { "date,n\n13/01/2000,1\n01/13/2000,2\n", "same order" },
    { many, "cells" },
  };
  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      g_autoptr (GError) error = NULL;
      g_assert_null (bw_csv_parse (cases[i][0], "table", NULL, NULL, &error));
      g_test_message ("%s", error->message);
      g_assert_nonnull (strstr (error->message, cases[i][1]));
    }
}

static void
test_json (void)
{
  g_autoptr (BwObserved) read = parse ("t,a,a\n0.1,1e-300,\n0.7,-2,3.3333333333333335\n", NULL);
  g_autoptr (BwObserved) shown = bw_observed_with_view (read, 1, 0.1, -7);
  BwJson *json = bw_json_new ();
  bw_observed_write_json (shown, json, "observed");
  g_autofree char *text = bw_json_finish (json);
  g_autoptr (JsonNode) root = json_from_string (text, NULL);
  JsonNode *node = json_object_get_member (json_node_get_object (root), "observed");
  g_autoptr (BwObserved) back = bw_observed_from_json (node, NULL);
  g_assert_true (bw_observed_equal (shown, back));
  g_assert_false (bw_observed_equal (read, back));

  g_autoptr (GError) error = NULL;
  json_array_remove_element (json_object_get_array_member (json_node_get_object (node), "t"), 0);
  g_assert_null (bw_observed_from_json (node, &error));
  g_assert_error (error, BW_ERROR, BW_ERROR_SYNTAX);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/csv/layouts", test_layouts);
  g_test_add_func ("/csv/ambiguous", test_ambiguous);
  g_test_add_func ("/csv/settled-dates", test_settled_dates);
  g_test_add_func ("/csv/time-column", test_time_column);
  g_test_add_func ("/csv/notices", test_notices);
  g_test_add_func ("/csv/errors", test_errors);
  g_test_add_func ("/csv/json", test_json);
  return g_test_run ();
}
