/* Writes JSON as a stream. JSON-GLib reads it back, but its writer prints 0.1 with 17 digits, prints NaN, which
 * is not JSON, and needs a tree of a hundred bytes a number.
 *
 * @key is NULL inside an array. Every function does nothing on a NULL writer, so that a caller need not ask
 * whether JSON is wanted. */
#pragma once

#include "base/bw-job.h"

typedef struct _BwJson BwJson;

/* Starts the top-level object. */
BwJson *bw_json_new (void);
void bw_json_free (BwJson *json);

/* Closes the top-level object, frees @json and returns the text. */
char *bw_json_finish (BwJson *json);

/* The same for one object with the members of @head, which has some, and then those of @body. It frees both. */
char *bw_json_join (BwJson *head, BwJson *body);

void bw_json_begin_object (BwJson *json, const char *key);
void bw_json_begin_array (BwJson *json, const char *key);
void bw_json_end (BwJson *json);

/* A NULL string, NaN and the infinities are written as null. */
void bw_json_string (BwJson *json, const char *key, const char *value);
void bw_json_number (BwJson *json, const char *key, double value);
void bw_json_boolean (BwJson *json, const char *key, gboolean value);

/* An array of @count numbers that stand @stride apart, on one line. */
void bw_json_numbers (BwJson *json, const char *key, const double *values, gsize count, gsize stride);

/* The same for very many that follow one another, on the threads of @job. It is not cancelled. */
void bw_json_many_numbers (BwJson *json, const char *key, const double *values, gsize count, const BwJob *job);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwJson, bw_json_free)
