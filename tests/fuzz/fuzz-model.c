/* A model that parses also prints as text that parses, and prints the same again. */
#include "fuzz/bw-fuzz.h"
#include "model/bw-model.h"
#include "text/bw-text.h"

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  g_autoptr (GError) error = NULL;
  g_autofree char *text = bw_text_decode ((const char *) data, size, NULL, &error);
  g_autoptr (BwModel) model = text ? bw_model_parse (text, "fuzz", NULL, &error) : NULL;
  g_assert_true (model ? !error : g_utf8_validate (error->message, -1, NULL));
  if (!model)
    return 0;

  g_autofree char *printed = bw_syntax_print (model->statements);
  g_autoptr (BwModel) again = bw_model_parse (printed, "printed", NULL, &error);
  g_assert_no_error (error);
  g_autofree char *twice = bw_syntax_print (again->statements);
  g_assert_cmpstr (printed, ==, twice);
  return 0;
}
