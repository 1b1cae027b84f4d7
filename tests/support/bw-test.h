/* What many tests need. Each function fails the test rather than return an error. */
#pragma once

#include "session/bw-json-path.h"
#include "session/bw-session-file.h"

/* A @model is a model's text, or else the name of a bundled model or example. */
BwSession *bw_test_session (const char *model);
BwModel *bw_test_model (const char *model);

/* @options is NULL, or items separated by "; ". An item is a setting, "time=50" or "vary=tau=0:15", or else a
 * parameter or an initial value, "set tau=0.2" or "init u=1.1". */
BwSystem *bw_test_system (const char *model, const char *options);
BwInput *bw_test_input (const char *analysis, const char *model, const char *options);

/* With its JSON, figure and table. */
BwResult *bw_test_run (const char *analysis, const char *model, const char *options);

/* The parsed JSON, for bw_json_path_number (json, "points[type=hopf][0].value") and the next. */
JsonNode *bw_test_json (const char *analysis, const char *model, const char *options);

/* Borrowed from @root; NULL where the path does not lead to a string. */
const char *bw_test_string (JsonNode *root, const char *path);

/* A file, or a folder with all that is in it. */
void bw_test_remove_tree (const char *path);

#define bw_assert_close(have, want, relative)                                                                      \
  g_assert_cmpfloat_with_epsilon (have, want, (relative) * ((want) != 0 ? ABS (want) : 1))
