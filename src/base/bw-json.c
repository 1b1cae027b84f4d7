#include "base/bw-json.h"

#include "base/bw-number.h"

#include <math.h>

/* A piece is a millisecond's work, which is worth a thread. */
#define PIECE_NUMBERS 10000
#define PIECES 16

struct _BwJson
{
  GString *text;
  GString *closers; /* the bracket that ends each open container */
  gboolean empty;   /* nothing is in the innermost container yet */
};

BwJson *
bw_json_new (void)
{
  BwJson *json = g_new (BwJson, 1);

  *json = (BwJson){ g_string_new ("{"), g_string_new ("}"), TRUE };
  return json;
}

void
bw_json_free (BwJson *json)
{
  if (json != NULL)
    g_free (bw_json_finish (json));
}

char *
bw_json_finish (BwJson *json)
{
  GString *text;

  if (json == NULL)
    return NULL;
  while (json->closers->len > 0)
    bw_json_end (json);
  text = g_string_append_c (json->text, '\n');
  g_string_free (json->closers, TRUE);
  g_free (json);
  return g_string_free (text, FALSE);
}

/* In the body's own memory, which may be very large. */
char *
bw_json_join (BwJson *head, BwJson *body)
{
  const gboolean has_members = body->text->len > 1;

  while (head->closers->len > 1)
    bw_json_end (head);
  if (has_members)
    body->text->str[0] = ',';
  else
    g_string_truncate (body->text, 0);
  g_string_prepend_len (body->text, head->text->str, (gssize) head->text->len);
  body->empty = body->empty && has_members;
  bw_json_free (head);
  return bw_json_finish (body);
}

static void
append_string (GString *text, const char *value)
{
  g_autofree char *valid = g_utf8_make_valid (value, -1);

  g_string_append_c (text, '"');
  for (const char *c = valid; *c != '\0'; c++)
    if (*c == '"' || *c == '\\')
      g_string_append_printf (text, "\\%c", *c);
    else if (*c == '\n')
      g_string_append (text, "\\n");
    else if ((guchar) *c < 0x20)
      g_string_append_printf (text, "\\u%04x", (guint) *c);
    else
      g_string_append_c (text, *c);
  g_string_append_c (text, '"');
}

static void
append_number (GString *text, double value)
{
  g_string_append (text, isfinite (value) ? bw_number_exact (value).text : "null");
}

static void
new_line (BwJson *json)
{
  g_string_append_c (json->text, '\n');
  for (gsize i = 0; i < json->closers->len; i++)
    g_string_append (json->text, "  ");
}

/* Starts a member, and says whether there is a writer at all. */
static gboolean
begin_member (BwJson *json, const char *key)
{
  if (json == NULL)
    return FALSE;
  if (!json->empty)
    g_string_append_c (json->text, ',');
  json->empty = FALSE;
  new_line (json);
  if (key != NULL)
    {
      append_string (json->text, key);
      g_string_append (json->text, ": ");
    }
  return TRUE;
}

static void
begin_container (BwJson *json, const char *key, const char *brackets)
{
  if (!begin_member (json, key))
    return;
  g_string_append_c (json->text, brackets[0]);
  g_string_append_c (json->closers, brackets[1]);
  json->empty = TRUE;
}

void
bw_json_begin_object (BwJson *json, const char *key)
{
  begin_container (json, key, "{}");
}

void
bw_json_begin_array (BwJson *json, const char *key)
{
  begin_container (json, key, "[]");
}

void
bw_json_end (BwJson *json)
{
  char closer;

  if (json == NULL)
    return;
  g_return_if_fail (json->closers->len > 0);
  closer = json->closers->str[json->closers->len - 1];
  g_string_truncate (json->closers, json->closers->len - 1);
  if (!json->empty)
    new_line (json);
  g_string_append_c (json->text, closer);
  json->empty = FALSE;
}

void
bw_json_string (BwJson *json, const char *key, const char *value)
{
  if (!begin_member (json, key))
    return;
  if (value != NULL)
    append_string (json->text, value);
  else
    g_string_append (json->text, "null");
}

void
bw_json_number (BwJson *json, const char *key, double value)
{
  if (begin_member (json, key))
    append_number (json->text, value);
}

void
bw_json_boolean (BwJson *json, const char *key, gboolean value)
{
  if (begin_member (json, key))
    g_string_append (json->text, value ? "true" : "false");
}

static void
append_numbers (GString *text, const double *values, gsize first, gsize end, gsize stride)
{
  for (gsize i = first; i < end; i++)
    {
      if (i > 0)
        g_string_append_c (g_string_append_c (text, ','), ' ');
      append_number (text, values[i * stride]);
    }
}

void
bw_json_numbers (BwJson *json, const char *key, const double *values, gsize count, gsize stride)
{
  if (!begin_member (json, key))
    return;
  g_string_append_c (json->text, '[');
  append_numbers (json->text, values, 0, count, stride);
  g_string_append_c (json->text, ']');
}

/* The pieces of a long array that are written at one time. */
typedef struct
{
  const double *values;
  gsize first, count;
  GString *pieces[PIECES];
} Round;

static void
write_piece (guint index, const BwJob *job, gpointer data)
{
  const Round *round = data;
  const gsize first = round->first + (gsize) index * PIECE_NUMBERS;

  append_numbers (g_string_truncate (round->pieces[index], 0), round->values, first,
                  MIN (first + PIECE_NUMBERS, round->count), 1);
}

void
bw_json_many_numbers (BwJson *json, const char *key, const double *values, gsize count, const BwJob *job)
{
  Round round = { .values = values, .count = count };

  if (!begin_member (json, key))
    return;
  g_string_append_c (json->text, '[');
  for (guint k = 0; k < PIECES; k++)
    round.pieces[k] = g_string_new (NULL);
  for (; round.first < count; round.first += (gsize) PIECES * PIECE_NUMBERS)
    {
      const guint n_pieces = (guint) MIN (PIECES, (count - round.first - 1) / PIECE_NUMBERS + 1);

      bw_job_for_each (&(BwJob){ .threads = bw_job_count_threads (job, n_pieces) }, n_pieces, write_piece, &round);
      for (guint k = 0; k < n_pieces; k++)
        g_string_append_len (json->text, round.pieces[k]->str, (gssize) round.pieces[k]->len);
    }
  for (guint k = 0; k < PIECES; k++)
    g_string_free (round.pieces[k], TRUE);
  g_string_append_c (json->text, ']');
}
