/* A table gives a series that a session can hold, an error, or a question whose answers lead on. */
#include "base/bw-error.h"
#include "fuzz/bw-fuzz.h"
#include "text/bw-csv.h"
#include "text/bw-text.h"

static void
check_series (const BwObserved *observed)
{
  BwJson *json = bw_json_new ();
  bw_observed_write_json (observed, json, "observed");
  g_autofree char *text = bw_json_finish (json);
  g_autoptr (GError) error = NULL;
  g_autoptr (JsonNode) root = json_from_string (text, &error);
  g_assert_no_error (error);
  g_autoptr (BwObserved) back =
      bw_observed_from_json (json_object_get_member (json_node_get_object (root), "observed"), &error);
  g_assert_no_error (error);
  g_assert_true (bw_observed_equal (observed, back));
}

static void
read_table (const char *text, BwCsvOptions options)
{
  g_autoptr (GError) error = NULL;
  BwCsvQuestion question;
  g_autoptr (BwObserved) observed = bw_csv_parse (text, "fuzz.csv", &options, &question, &error);
  g_assert_true (observed ? !error : g_utf8_validate (error->message, -1, NULL));
  if (observed)
    check_series (observed);
  if (!g_error_matches (error, BW_ERROR, BW_ERROR_AMBIGUOUS))
    return;
  g_assert_null (options.values[question.option]);
  g_assert_cmpuint (question.n_answers, >=, 2);
  for (guint a = 0; a < question.n_answers; a++)
    {
      options.values[question.option] = question.answers[a].value;
      read_table (text, options);
    }
}

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  g_autofree char *text = bw_text_decode ((const char *) data, size, NULL, NULL);
  if (!text)
    return 0;
  g_assert_true (g_utf8_validate (text, -1, NULL));
  read_table (text, (BwCsvOptions){ .values[BW_CSV_HEADER] = size % 8 == 0 ? "yes" : size % 8 == 1 ? "no" : NULL });
  return 0;
}
