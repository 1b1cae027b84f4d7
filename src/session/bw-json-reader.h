/* Reads JSON that a person may have edited or a disk damaged. Every error is in BW_ERROR. */
#pragma once

#include <json-glib/json-glib.h>

/* The top-level object of @text, which is UTF-8. */
JsonNode *bw_json_parse (const char *text, GError **error);

/* A number, a boolean or a string as the text that a person would type for it; else NULL. */
char *bw_json_scalar_text (JsonNode *node);

/* Refuses @node unless it is an object with no keys but @keys, which end with NULL. NULL allows any. */
JsonObject *bw_json_expect_object (JsonNode *node, const char *const *keys, GError **error);
JsonArray *bw_json_expect_array (JsonNode *node, GError **error);

/* A scalar member as new text, which is NULL where there is none. */
gboolean bw_json_read_text (JsonObject *object, const char *key, char **text, GError **error);

/* A member that is an object of scalars, as "NAME=VALUE" items; empty where there is none. */
GStrv bw_json_read_assignments (JsonObject *object, const char *key, GError **error);
