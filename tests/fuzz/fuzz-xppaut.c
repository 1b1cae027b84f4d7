/* What is imported is a model, which can be exported or is refused with a reason. */
#include "fuzz/bw-fuzz.h"
#include "text/bw-text.h"
#include "xppaut/bw-xppaut.h"

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  g_autoptr (GError) error = NULL;
  g_autofree char *text = bw_text_decode ((const char *) data, size, NULL, &error);
  g_autoptr (BwXppautImport) import = text ? bw_xppaut_import (text, "fuzz.ode", &error) : NULL;
  g_assert_true (import ? !error : g_utf8_validate (error->message, -1, NULL));
  if (!import)
    return 0;

  for (guint i = 0; import->notices[i]; i++)
    g_assert_true (g_utf8_validate (import->notices[i], -1, NULL));
  g_autoptr (BwModel) model = bw_model_parse (import->text, "imported", NULL, &error);
  g_assert_no_error (error);
  g_autofree char *exported = bw_xppaut_export (model, NULL, import->duration, &error);
  g_assert_true ((exported == NULL) == (error != NULL));
  return 0;
}
