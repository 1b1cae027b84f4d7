#include "support/bw-test-cases.h"

static void
test_case (gconstpointer data)
{
  const BwTestCase *one = data;
  g_autoptr (JsonNode) json = bw_test_json (one->analysis, one->model, one->options);

  for (const BwTestCheck *check = one->checks;
       check < one->checks + G_N_ELEMENTS (one->checks) && check->path != NULL; check++)
    if (check->text != NULL)
      g_assert_cmpstr (bw_test_string (json, check->path), ==, check->text);
    else
      g_assert_cmpfloat_with_epsilon (bw_json_path_number (json, check->path), check->value, check->error);
}

void
bw_test_add_cases (const BwTestCase *cases, gsize count)
{
  for (gsize i = 0; i < count; i++)
    {
      g_autofree char *path = g_strconcat ("/", cases[i].analysis, "/", cases[i].name, NULL);

      g_test_add_data_func (path, &cases[i], test_case);
    }
}
