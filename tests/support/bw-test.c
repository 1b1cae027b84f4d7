#include "support/bw-test.h"

#include <glib/gstdio.h>

BwSession *
bw_test_session (const char *model)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (BwModel) parsed = NULL;
  BwSession *session = NULL;

  if (strchr (model, '=') != NULL)
    parsed = bw_model_parse (model, "test", NULL, &error);
  else
    session = bw_session_open (model, NULL, &error);
  g_assert_no_error (error);
  return session != NULL ? session : bw_session_new (parsed);
}

BwModel *
bw_test_model (const char *model)
{
  g_autoptr (BwSession) session = bw_test_session (model);

  return bw_model_ref (bw_session_get_model (session));
}

static void
apply_options (BwSession *session, BwSettings *settings, const char *options)
{
  g_auto (GStrv) items = g_strsplit (options != NULL ? options : "", "; ", -1);
  g_autoptr (GError) error = NULL;

  for (GStrv item = items; *item != NULL; item++)
    {
      if (g_str_has_prefix (*item, "set "))
        bw_session_assign_parameter (session, *item + strlen ("set "), &error);
      else if (g_str_has_prefix (*item, "init "))
        bw_session_assign_initial (session, *item + strlen ("init "), &error);
      else
        {
          g_assert_nonnull (settings);
          bw_settings_assign (settings, (const char *[]){ *item, NULL }, &error);
        }
      g_assert_no_error (error);
    }
}

BwSystem *
bw_test_system (const char *model, const char *options)
{
  g_autoptr (BwSession) session = bw_test_session (model);

  apply_options (session, NULL, options);
  return bw_system_new (bw_session_get_kernel (session), bw_session_get_parameters (session));
}

BwInput *
bw_test_input (const char *analysis, const char *model, const char *options)
{
  g_autoptr (BwSession) session = bw_test_session (model);
  g_autoptr (GError) error = NULL;
  g_autoptr (BwSettings) settings = NULL;
  const BwAnalysis *found = bw_analysis_find (analysis, &error);
  BwInput *input;

  g_assert_no_error (error);
  settings = bw_settings_new (found, bw_session_get_model (session));
  apply_options (session, settings, options);
  input = bw_input_new (bw_session_get_kernel (session), bw_session_get_parameters (session), settings,
                        bw_session_get_observed (session), BW_WANT_JSON | BW_WANT_FIGURE | BW_WANT_TABLE, &error);
  g_assert_no_error (error);
  return input;
}

BwResult *
bw_test_run (const char *analysis, const char *model, const char *options)
{
  g_autoptr (BwInput) input = bw_test_input (analysis, model, options);
  g_autoptr (GError) error = NULL;
  BwResult *result = bw_input_run (input, &(BwJob){ 0 }, &error);

  g_assert_no_error (error);
  return result;
}

JsonNode *
bw_test_json (const char *analysis, const char *model, const char *options)
{
  g_autoptr (BwResult) result = bw_test_run (analysis, model, options);
  g_autoptr (GError) error = NULL;
  JsonNode *root = json_from_string (result->json_text, &error);

  g_assert_no_error (error);
  return root;
}

const char *
bw_test_string (JsonNode *root, const char *path)
{
  g_autoptr (JsonNode) node = bw_json_path_find (root, path);

  return node != NULL && json_node_get_value_type (node) == G_TYPE_STRING ? json_node_get_string (node) : NULL;
}

void
bw_test_remove_tree (const char *path)
{
  g_autoptr (GDir) dir = g_dir_open (path, 0, NULL);
  const char *name;

  while (dir != NULL && (name = g_dir_read_name (dir)) != NULL)
    {
      g_autofree char *inner = g_build_filename (path, name, NULL);

      bw_test_remove_tree (inner);
    }
  g_remove (path);
}
