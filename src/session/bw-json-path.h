/* Picks a value out of a result: "points[type=hopf,mode=0][0].value". docs/sessions.md lists the steps. */
#pragma once

#include <json-glib/json-glib.h>

/* A new reference, or NULL where the path leads nowhere. */
JsonNode *bw_json_path_find (JsonNode *root, const char *path);

/* NaN where the path does not lead to a number. */
double bw_json_path_number (JsonNode *root, const char *path);
