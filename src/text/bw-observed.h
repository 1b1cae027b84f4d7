/* Series observed in the field. One never changes once it is made, so threads share it and read its fields. */
#pragma once

#include "base/bw-json.h"

#include <json-glib/json-glib.h>

typedef struct
{
  char *name;
  double *values; /* one a row; NaN where missing */
} BwObservedColumn;

typedef struct _BwObserved BwObserved;
struct _BwObserved
{
  char *name;        /* of the file that it came from, without folder or extension */
  char *time_name;   /* the heading of the time column */
  gboolean in_years; /* the times are calendar years, or dates turned into years */
  guint n_rows, n_columns;
  double *t; /* finite and ascending; replicates share a time */
  BwObservedColumn *columns;
  GStrv notices; /* what the reader assumed or left out: translated sentences. Never NULL */

  /* How it lies over a simulation: the chosen column times @scale, at t + @shift in the model's real units. */
  guint column;
  double scale, shift;

  BwObserved *owner; /* private: the series whose arrays this one borrows */
};

/* Zeroed arrays and no names, for the maker to fill in before anyone else sees it. */
BwObserved *bw_observed_new (guint n_rows, guint n_columns);

/* The same numbers, not copied, shown another way. @column must exist; @scale and @shift must be finite. */
BwObserved *bw_observed_with_view (BwObserved *observed, guint column, double scale, double shift);
BwObserved *bw_observed_ref (BwObserved *observed);
void bw_observed_unref (BwObserved *observed);

/* The index of the column with this name, or else this number from 1; or −1 with an error that lists them. */
int bw_observed_find_column (const BwObserved *observed, const char *name, GError **error);

/* Whether both hold the same numbers, shown in the same way. Either may be NULL. */
gboolean bw_observed_equal (const BwObserved *a, const BwObserved *b);

/* As a session holds it: one object under @key, and back from that object, checked. */
void bw_observed_write_json (const BwObserved *observed, BwJson *json, const char *key);
BwObserved *bw_observed_from_json (JsonNode *node, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwObserved, bw_observed_unref)
