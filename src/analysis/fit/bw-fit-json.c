/* A fit as JSON, which is the same in a result and in a session. */
#include "analysis/fit/bw-fit-report.h"
#include "base/bw-error.h"

#include <glib/gi18n.h>
#include <math.h>

typedef enum
{
  FIELD_NUMBER,
  FIELD_COUNT,
  FIELD_BOOLEAN,
  FIELD_INTERVAL,
} FieldType;

/* A member of a structure, and its key. A table of them ends with a NULL key. */
typedef struct
{
  const char *key;
  FieldType type;
  gsize offset;
} Field;

#define FIELD(KEY, TYPE, STRUCT, MEMBER)                                                                           \
  {                                                                                                                \
    .key = (KEY), .type = FIELD_##TYPE, .offset = offsetof (STRUCT, MEMBER)                                        \
  }

static const Field estimate_fields[] = {
  FIELD ("value", NUMBER, BwEstimate, value),
  FIELD ("error", NUMBER, BwEstimate, error),
  FIELD ("interval", INTERVAL, BwEstimate, interval),
  FIELD ("identifiable", BOOLEAN, BwEstimate, identifiable),
  FIELD ("range", INTERVAL, BwEstimate, range),
  FIELD ("on_edge", BOOLEAN, BwEstimate, on_edge),
  FIELD ("doubtful", BOOLEAN, BwEstimate, is_doubtful),
  FIELD ("tangle", COUNT, BwEstimate, tangle),
  FIELD ("exact_derivative", BOOLEAN, BwEstimate, is_exact),
  { NULL },
};

static const Field series_fields[] = {
  FIELD ("count", COUNT, BwSeriesFit, count),
  FIELD ("sigma", NUMBER, BwSeriesFit, sigma),
  FIELD ("explained", NUMBER, BwSeriesFit, explained),
  FIELD ("autocorrelation", NUMBER, BwSeriesFit, autocorrelation),
  FIELD ("autocorrelated", BOOLEAN, BwSeriesFit, is_autocorrelated),
  { NULL },
};

static const Field fit_fields[] = {
  FIELD ("log_likelihood", NUMBER, BwFit, log_likelihood),
  FIELD ("aic", NUMBER, BwFit, aic),
  FIELD ("rss", NUMBER, BwFit, rss),
  FIELD ("count", COUNT, BwFit, n_values),
  FIELD ("size", NUMBER, BwFit, size),
  FIELD ("dispersion", NUMBER, BwFit, dispersion),
  FIELD ("coverage", NUMBER, BwFit, coverage),
  FIELD ("exponent", NUMBER, BwFit, exponent),
  FIELD ("exact", BOOLEAN, BwFit, is_exact),
  FIELD ("aliased", BOOLEAN, BwFit, is_aliased),
  { NULL },
};

static const Field search_fields[] = {
  FIELD ("starts", COUNT, BwFit, n_starts),          FIELD ("reached", COUNT, BwFit, n_reached),
  FIELD ("failed", COUNT, BwFit, n_failed),          FIELD ("converged", BOOLEAN, BwFit, has_converged),
  FIELD ("cut_short", BOOLEAN, BwFit, is_cut_short), { NULL },
};

static const char *
name_of (const BwFitRecord *self, guint k)
{
  return bw_fit_name_text (self->model, g_array_index (self->names, BwFitName, k));
}

static void
write_fields (BwJson *json, const Field *field, gconstpointer data)
{
  for (; field->key != NULL; field++)
    switch (field->type)
      {
      case FIELD_NUMBER:
        bw_json_number (json, field->key, G_STRUCT_MEMBER (double, data, field->offset));
        break;
      case FIELD_COUNT:
        bw_json_number (json, field->key, G_STRUCT_MEMBER (guint, data, field->offset));
        break;
      case FIELD_BOOLEAN:
        bw_json_boolean (json, field->key, G_STRUCT_MEMBER (gboolean, data, field->offset));
        break;
      case FIELD_INTERVAL:
        bw_json_numbers (json, field->key, &G_STRUCT_MEMBER (double, data, field->offset), 2, 1);
        break;
      }
}

static void
write_rows (BwJson *json, const char *key, const GArray *values, guint width)
{
  bw_json_begin_array (json, key);
  for (guint at = 0; at < values->len; at += width)
    bw_json_numbers (json, NULL, &g_array_index (values, double, at), width, 1);
  bw_json_end (json);
}

static void
write_estimates (const BwFitRecord *self, BwJson *json)
{
  bw_json_begin_object (json, "estimates");
  for (guint k = 0; k < self->names->len; k++)
    {
      const BwEstimate *estimate = &self->fit->estimates[k];
      const BwProfilePoint *points = &g_array_index (estimate->profile, BwProfilePoint, 0);

      bw_json_begin_object (json, name_of (self, k));
      write_fields (json, estimate_fields, estimate);
      bw_json_begin_object (json, "profile");
      bw_json_numbers (json, "values", &points->value, estimate->profile->len, 2);
      bw_json_numbers (json, "rise", &points->rise, estimate->profile->len, 2);
      bw_json_end (json);
      bw_json_end (json);
    }
  bw_json_end (json);
}

static void
write_correlations (const BwFit *fit, BwJson *json)
{
  g_autoptr (GArray) correlations = g_array_copy (fit->covariance);

  for (guint at = 0; at < correlations->len; at++)
    g_array_index (correlations, double, at) /=
        fit->estimates[at / fit->n_unknowns].error * fit->estimates[at % fit->n_unknowns].error;
  write_rows (json, "correlations", correlations, fit->n_unknowns);
}

void
bw_fit_record_write (const BwFitRecord *self, BwJson *json)
{
  const BwFit *fit = self->fit;
  const guint p = fit->n_unknowns;

  write_estimates (self, json);
  write_fields (json, fit_fields, fit);
  bw_json_begin_object (json, "search");
  write_fields (json, search_fields, fit);
  bw_json_end (json);
  bw_json_begin_array (json, "other_fits");
  for (guint at = 0; at < fit->rivals->len; at += 1 + p)
    {
      bw_json_begin_object (json, NULL);
      bw_json_number (json, "log_likelihood", g_array_index (fit->rivals, double, at));
      bw_json_begin_object (json, "values");
      for (guint k = 0; k < p; k++)
        bw_json_number (json, name_of (self, k), g_array_index (fit->rivals, double, at + 1 + k));
      bw_json_end (json);
      bw_json_end (json);
    }
  bw_json_end (json);
  bw_json_begin_array (json, "columns");
  for (guint series = 0; series < fit->n_series; series++)
    {
      bw_json_begin_object (json, NULL);
      bw_json_string (json, "name", self->headings->pdata[series]);
      write_fields (json, series_fields, &fit->series[series]);
      bw_json_end (json);
    }
  bw_json_end (json);
  write_correlations (fit, json);
  write_rows (json, "covariance", fit->covariance, p);
  write_rows (json, "interval_ends", fit->outskirts, p);
  bw_json_string (json, "data_digest", self->digest);
}

/* Once something is wrong, it is remembered in @wrong and everything reads as nothing. */
typedef struct
{
  const char *wrong;
} Reader;

static JsonNode *
member (Reader *reader, JsonNode *node, const char *key)
{
  JsonNode *found = node != NULL && JSON_NODE_HOLDS_OBJECT (node)
                        ? json_object_get_member (json_node_get_object (node), key)
                        : NULL;

  if (found == NULL && reader->wrong == NULL)
    reader->wrong = key;
  return reader->wrong == NULL ? found : NULL;
}

static gboolean
expect (Reader *reader, gboolean condition, const char *key)
{
  if (!condition && reader->wrong == NULL)
    reader->wrong = key;
  return reader->wrong == NULL;
}

static gboolean
holds (JsonNode *node, GType type)
{
  return node != NULL && JSON_NODE_HOLDS_VALUE (node) && json_node_get_value_type (node) == type;
}

static double
read_number (Reader *reader, JsonNode *node, const char *key)
{
  if (node != NULL && JSON_NODE_HOLDS_NULL (node))
    return NAN;
  return expect (reader, holds (node, G_TYPE_DOUBLE) || holds (node, G_TYPE_INT64), key)
             ? json_node_get_double (node)
             : NAN;
}

static guint
count_elements (Reader *reader, JsonNode *node, const char *key)
{
  return expect (reader, node != NULL && JSON_NODE_HOLDS_ARRAY (node), key)
             ? json_array_get_length (json_node_get_array (node))
             : 0;
}

static JsonNode *
element (JsonNode *node, guint index)
{
  return json_array_get_element (json_node_get_array (node), index);
}

static void
read_numbers (Reader *reader, JsonNode *node, const char *key, double *values, guint count, gsize stride)
{
  const gboolean fits = expect (reader, count_elements (reader, node, key) == count, key);

  for (guint i = 0; fits && i < count; i++)
    values[i * stride] = read_number (reader, element (node, i), key);
}

static void
read_fields (Reader *reader, JsonNode *node, const Field *field, gpointer data)
{
  for (; field->key != NULL; field++)
    {
      JsonNode *value = member (reader, node, field->key);

      switch (field->type)
        {
        case FIELD_NUMBER:
          G_STRUCT_MEMBER (double, data, field->offset) = read_number (reader, value, field->key);
          break;
        case FIELD_COUNT:
          G_STRUCT_MEMBER (guint, data, field->offset) =
              (guint) fmin (fmax (read_number (reader, value, field->key), 0), G_MAXINT);
          break;
        case FIELD_BOOLEAN:
          G_STRUCT_MEMBER (gboolean, data, field->offset) =
              expect (reader, holds (value, G_TYPE_BOOLEAN), field->key) && json_node_get_boolean (value);
          break;
        case FIELD_INTERVAL:
          read_numbers (reader, value, field->key, &G_STRUCT_MEMBER (double, data, field->offset), 2, 1);
          break;
        }
    }
}

static char *
read_text (Reader *reader, JsonNode *node, const char *key)
{
  JsonNode *text = member (reader, node, key);

  return g_utf8_make_valid (expect (reader, holds (text, G_TYPE_STRING), key) ? json_node_get_string (text) : "",
                            -1);
}

static void
read_rows (Reader *reader, JsonNode *node, const char *key, GArray *values, guint count, guint width)
{
  JsonNode *rows = member (reader, node, key);
  const gboolean fits = expect (reader, count_elements (reader, rows, key) == count, key);

  g_array_set_size (values, count * width);
  for (guint row = 0; fits && row < count; row++)
    read_numbers (reader, element (rows, row), key, &g_array_index (values, double, (gsize) row *width), width, 1);
}

static void
read_estimate (Reader *reader, JsonNode *node, BwEstimate *estimate)
{
  JsonNode *profile = member (reader, node, "profile"), *values = member (reader, profile, "values");
  const guint count = count_elements (reader, values, "values");

  read_fields (reader, node, estimate_fields, estimate);
  if (!expect (reader, count > 0, "profile") || !expect (reader, isfinite (estimate->value), "value")
      || !expect (reader, estimate->range.lo < estimate->range.hi, "range"))
    return;
  g_array_set_size (estimate->profile, count);
  read_numbers (reader, values, "values", &g_array_index (estimate->profile, BwProfilePoint, 0).value, count, 2);
  read_numbers (reader, member (reader, profile, "rise"), "rise",
                &g_array_index (estimate->profile, BwProfilePoint, 0).rise, count, 2);
}

static void
read_lists (Reader *reader, JsonNode *node, BwFitRecord *self)
{
  JsonNode *rivals = member (reader, node, "other_fits"), *columns = member (reader, node, "columns");
  BwFit *fit = self->fit;

  for (guint i = 0; i < count_elements (reader, rivals, "other_fits"); i++)
    {
      g_array_append_vals (fit->rivals,
                           &(double){ read_number (reader, member (reader, element (rivals, i), "log_likelihood"),
                                                   "log_likelihood") },
                           1);
      for (guint k = 0; k < fit->n_unknowns; k++)
        g_array_append_vals (
            fit->rivals,
            &(double){ read_number (
                reader, member (reader, member (reader, element (rivals, i), "values"), name_of (self, k)),
                "values") },
            1);
    }
  for (; fit->n_series < MIN (count_elements (reader, columns, "columns"), BW_MAX_FIT_SERIES); fit->n_series++)
    {
      JsonNode *column = element (columns, fit->n_series);

      g_ptr_array_add (self->headings, read_text (reader, column, "name"));
      read_fields (reader, column, series_fields, &fit->series[fit->n_series]);
    }
}

gboolean
bw_fit_record_read (BwFitRecord *self, JsonNode *node, GError **error)
{
  Reader reader = { NULL };
  const guint p =
      expect (&reader, self->names->len > 0 && self->names->len <= BW_MAX_UNKNOWNS, "fit") ? self->names->len : 0;
  BwFit *fit = self->fit = bw_fit_new (p);

  for (guint k = 0; k < p; k++)
    read_estimate (&reader, member (&reader, member (&reader, node, "estimates"), name_of (self, k)),
                   &fit->estimates[k]);
  read_fields (&reader, node, fit_fields, fit);
  read_fields (&reader, member (&reader, node, "search"), search_fields, fit);
  read_lists (&reader, node, self);
  read_rows (&reader, node, "covariance", fit->covariance, p, p);
  read_rows (&reader, node, "interval_ends", fit->outskirts, 2 * p, p);
  self->digest = read_text (&reader, node, "data_digest");
  for (guint at = 0; at < fit->outskirts->len; at++)
    expect (&reader, isfinite (g_array_index (fit->outskirts, double, at)), "interval_ends");
  if (expect (&reader, fit->n_values > p, "count"))
    return TRUE;
  g_set_error (error, BW_ERROR, BW_ERROR_SYNTAX, _ ("The fit is damaged: “%s” is missing or wrong"), reader.wrong);
  return FALSE;
}
