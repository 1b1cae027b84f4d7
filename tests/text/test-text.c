#include "base/bw-error.h"
#include "text/bw-text.h"

#include <fcntl.h>
#include <glib/gstdio.h>
#include <string.h>
#include <unistd.h>

static void
assert_round_trip (const char *text, const char *encoding, const char *prefix)
{
  g_autofree char *marked = g_strconcat (prefix, text, NULL);
  gsize length;
  g_autofree char *bytes = g_convert (marked, -1, encoding, "UTF-8", NULL, &length, NULL);
  g_assert_nonnull (bytes);
  g_autofree char *decoded = bw_text_decode (bytes, length, NULL, NULL);
  g_assert_cmpstr (decoded, ==, text);
}

static void
test_encodings (void)
{
  const char *wide[] = { "UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE" };
  for (guint i = 0; i < G_N_ELEMENTS (wide); i++)
    assert_round_trip ("année,τ\n1990,5\n", wide[i], "\ufeff");
  for (guint i = 0; i < 3; i++)
    assert_round_trip ("année,τ\n1990,5\n", wide[i], "");
  const char *western[] = { "Année;Densité\n", "Jahr;Größe\n",    "créé\n", "u' = r·u² – 3×v\n",
                            "°C,µm,€\n",       "a\u00a0×\u00a0b", "“Été”\n" };
  for (guint i = 0; i < G_N_ELEMENTS (western); i++)
    assert_round_trip (western[i], "WINDOWS-1252", "");
  const char *chinese[] = { "年份,数量\n1990,5\n", "年,n\n", "title \"云杉蚜虫\"\n", "u' = α×u\n", "# 参数r和K\n" };
  for (guint i = 0; i < G_N_ELEMENTS (chinese); i++)
    assert_round_trip (chinese[i], "GBK", "");
}

static void
test_line_ends (void)
{
  const char *text = "a\r\nb\rc\r\r\nd\u2028e\r\rf\n\x1a";
  g_autofree char *decoded = bw_text_decode (text, strlen (text), NULL, NULL);
  g_assert_cmpstr (decoded, ==, "a\nb\nc\nd\ne\n\nf\n");
}

static void
test_binary (void)
{
  g_autoptr (GError) error = NULL;
  g_assert_null (bw_text_decode ("PK\3\4\x14\0\0\0", 8, NULL, &error));
  g_assert_nonnull (strstr (error->message, "CSV"));
}

static void
assert_refused (const char *path, BwError code, const char *word)
{
  g_autoptr (GError) error = NULL;
  g_assert_null (bw_text_read (path, 100, &error));
  g_assert_error (error, BW_ERROR, (int) code);
  g_assert_nonnull (strstr (error->message, word));
}

static void
test_refusals (void)
{
  char block[101];
  memset (block, 'a', sizeof block);
  g_autofree char *folder = g_dir_make_tmp ("budworm-XXXXXX", NULL);
  g_autofree char *path = g_build_filename (folder, "long", NULL);
  assert_refused (path, BW_ERROR_VALUE, "Cannot read");
  assert_refused (folder, BW_ERROR_VALUE, "folder");
  assert_refused ("/dev/zero", BW_ERROR_VALUE, "device");
  g_assert_true (g_file_set_contents (path, block, sizeof block, NULL));
  assert_refused (path, BW_ERROR_LIMIT, "limit");
  g_remove (path);

  g_assert_cmpint (mkfifo (path, 0600), ==, 0);
  int writer = open (path, O_RDWR);
  g_assert_cmpint (write (writer, block, sizeof block), ==, sizeof block);
  assert_refused (path, BW_ERROR_LIMIT, "limit");
  close (writer);
  g_remove (path);
  g_rmdir (folder);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/text/encodings", test_encodings);
  g_test_add_func ("/text/line-ends", test_line_ends);
  g_test_add_func ("/text/binary", test_binary);
  g_test_add_func ("/text/refusals", test_refusals);
  return g_test_run ();
}
