/* A session that opens also saves, and opens again as the same session. */
#include "fuzz/bw-fuzz.h"
#include "session/bw-session-file.h"
#include "text/bw-text.h"

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  g_autoptr (GError) error = NULL;
  g_autofree char *text = bw_text_decode ((const char *) data, size, NULL, &error);
  g_autoptr (BwSession) session = text ? bw_session_from_text (text, "fuzz", &error) : NULL;
  g_assert_true (session ? !error : g_utf8_validate (error->message, -1, NULL));
  if (!session)
    return 0;

  g_autofree char *saved = bw_session_to_text (session);
  g_autoptr (BwSession) again = bw_session_from_text (saved, "saved", &error);
  g_assert_no_error (error);
  g_autofree char *twice = bw_session_to_text (again);
  g_assert_cmpstr (saved, ==, twice);
  return 0;
}
