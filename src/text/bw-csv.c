#include "text/bw-csv-private.h"

#include "base/bw-limits.h"
#include "text/bw-text.h"

#include <glib/gi18n-lib.h>
#include <math.h>
#include <string.h>

#define MAX_NOTICES 20

static const struct
{
  const char *name;
  const char *choices[6]; /* none for free text */
  const char *help;
} option_specs[BW_CSV_N_OPTIONS] = {
  [BW_CSV_SEPARATOR] = { "separator",
                         { "comma", "semicolon", "tab", "bar", "space" },
                         N_ ("What stands between the cells: comma, semicolon, tab, bar or space") },
  [BW_CSV_DECIMAL] = { "decimal", { "point", "comma" }, N_ ("The decimal mark: point or comma") },
  [BW_CSV_DATES] = { "dates", { "dmy", "mdy", "ymd" }, N_ ("The order of day, month and year: dmy, mdy or ymd") },
  [BW_CSV_HEADER] = { "header", { "yes", "no" }, N_ ("Whether the table has a row of headings: yes or no") },
  [BW_CSV_TIME_COLUMN] = { "time-column", { NULL }, N_ ("The column of times: its heading, its number, or none") },
  [BW_CSV_ENCODING] = { "encoding", { NULL }, N_ ("The table's encoding, such as GBK or SHIFT-JIS") },
};

const char *
bw_csv_option_name (BwCsvOption option)
{
  return option_specs[option].name;
}

const char *
bw_csv_option_describe (BwCsvOption option)
{
  return _ (option_specs[option].help);
}

gboolean
bw_csv_fail (BwCsvReader *reader, BwError code, int row, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_autofree char *message = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  if (row < 0)
    g_set_error (&reader->error, BW_ERROR, code, "%s: %s", reader->name, message);
  else
    g_set_error (&reader->error, BW_ERROR, code, "%s:%u: %s", reader->name, bw_sheet_row (reader->sheet, row)->line,
                 message);
  return FALSE;
}

void
bw_csv_notice (BwCsvReader *reader, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  if (reader->notices->len < MAX_NOTICES)
    g_ptr_array_add (reader->notices, g_strdup_vprintf (format, arguments));
  else if (reader->notices->len == MAX_NOTICES)
    g_ptr_array_add (reader->notices, g_strdup (_ ("Further notices are left out.")));
  va_end (arguments);
}

void
bw_csv_offer (BwCsvReader *reader, BwCsvOption option, const char *value, const char *label)
{
  BwCsvQuestion *question = &reader->question;
  question->option = option;
  question->answers[question->n_answers].value = value;
  question->answers[question->n_answers++].label = label;
}

gboolean
bw_csv_chose (const BwCsvReader *reader, BwCsvOption option, const char *value)
{
  return g_strcmp0 (reader->options.values[option], value) == 0;
}

guint
bw_csv_row (const BwCsvReader *reader, guint index)
{
  return g_array_index (reader->body, guint, index);
}

static gboolean
split_text (BwCsvReader *reader, const char *text)
{
  char separator = 0;
  for (BwCsvOption option = 0; option < BW_CSV_N_OPTIONS; option++)
    {
      const char *value = reader->options.values[option];
      if (!value || !option_specs[option].choices[0] || g_strv_contains (option_specs[option].choices, value))
        continue;
      g_set_error (&reader->error, BW_ERROR, BW_ERROR_VALUE, _ ("“%s” is not a choice for “%s”. %s"), value,
                   option_specs[option].name, bw_csv_option_describe (option));
      return FALSE;
    }
  for (guint i = 0; option_specs[BW_CSV_SEPARATOR].choices[i]; i++)
    if (bw_csv_chose (reader, BW_CSV_SEPARATOR, option_specs[BW_CSV_SEPARATOR].choices[i]))
      separator = ",;\t| "[i];
  reader->sheet = bw_sheet_new (text, separator, &reader->error);
  g_prefix_error (&reader->error, "%s: ", reader->name);
  return reader->sheet != NULL;
}

static guint
count_numbers (const BwCsvColumn *column)
{
  guint count = 0;
  for (BwCellKind kind = BW_CELL_PLAIN; kind < BW_CELL_N_KINDS; kind++)
    count += column->counts[kind];
  return count;
}

/* The mark that the columns from @first to @last prove, or 0. */
static char
proven_mark (const BwCsvReader *reader, guint first, guint last)
{
  guint points = 0, commas = 0;
  for (guint c = first; c <= last; c++)
    if (reader->columns[c].values)
      {
        points += reader->columns[c].counts[BW_CELL_POINT];
        commas += reader->columns[c].counts[BW_CELL_COMMA];
      }
  return (points > 0) == (commas > 0) ? 0 : points > 0 ? '.' : ',';
}

/* The mark for cells such as 1.234 and 1,234, or 0 after asking. A point is a decimal point unless the file looks
 * continental, or whole numbers stand beside it as 987 would beside 1.234. */
static char
decimal_mark (BwCsvReader *reader, guint c)
{
  const guint *counts = reader->columns[c].counts;
  char separator = reader->sheet->separator, mark = proven_mark (reader, c, c);
  if (reader->options.values[BW_CSV_DECIMAL])
    return bw_csv_chose (reader, BW_CSV_DECIMAL, "comma") ? ',' : '.';
  if (mark || (mark = proven_mark (reader, 0, reader->n_columns - 1)))
    return mark;
  gboolean doubt_points = separator == ';' || (separator != ',' && counts[BW_CELL_PLAIN] > 0);
  for (guint i = 0; i < reader->body->len; i++)
    {
      guint row = bw_csv_row (reader, i);
      BwCellKind kind = bw_sheet_kind (reader->sheet, row, c);
      if (kind != BW_CELL_EITHER_COMMA && (kind != BW_CELL_EITHER_POINT || !doubt_points))
        continue;
      bw_csv_offer (reader, BW_CSV_DECIMAL, "point", _ ("Decimal point: 1,234.5"));
      bw_csv_offer (reader, BW_CSV_DECIMAL, "comma", _ ("Decimal comma: 1.234,5"));
      bw_csv_fail (reader, BW_ERROR_AMBIGUOUS, (int) row,
                   _ ("In “%s” the mark may set off decimals or thousands, and no other number settles it"),
                   bw_sheet_cell (reader->sheet, row, c));
      return 0;
    }
  return '.';
}

/* Older records write −999 or the like for "missing". */
static void
drop_codes (BwCsvReader *reader, BwCsvColumn *column)
{
  double code = 0;
  for (guint i = 0; i < reader->body->len; i++)
    {
      double value = column->values[i];
      if (value < 0 && value != -99 && value != -999 && value != -9999)
        return;
      code = fmin (code, value);
    }
  for (guint i = 0; i < reader->body->len; i++)
    if (column->values[i] < 0)
      column->values[i] = NAN;
  if (code < 0)
    bw_csv_notice (reader, _ ("In “%s”, %d was taken to mean a missing value."), column->name, (int) code);
}

static gboolean
read_numbers (BwCsvReader *reader, guint c)
{
  char mark = decimal_mark (reader, c);
  gboolean chosen = reader->options.values[BW_CSV_DECIMAL] != NULL;
  for (guint i = 0; mark && i < reader->body->len; i++)
    {
      guint row = bw_csv_row (reader, i);
      BwCellKind kind = bw_sheet_kind (reader->sheet, row, c);
      char own = chosen ? mark : kind == BW_CELL_POINT ? '.' : kind == BW_CELL_COMMA ? ',' : mark;
      reader->columns[c].values[i] =
          kind >= BW_CELL_PLAIN ? bw_cell_number (bw_sheet_cell (reader->sheet, row, c), own) : NAN;
    }
  return mark != 0;
}

static gboolean
read_columns (BwCsvReader *reader)
{
  for (guint c = 0; c < reader->n_columns; c++)
    {
      BwCsvColumn *column = &reader->columns[c];
      guint numbers = count_numbers (column), dates = column->counts[BW_CELL_DATE];
      column->is_dates = dates > numbers;
      if (numbers + dates >= column->counts[BW_CELL_TEXT] && (numbers + dates > 0 || column->is_named))
        column->values = g_new0 (double, reader->body->len);
    }
  for (guint c = 0; c < reader->n_columns; c++)
    if (reader->columns[c].values && !reader->columns[c].is_dates && !read_numbers (reader, c))
      return FALSE;
  return TRUE;
}

typedef struct
{
  double t;
  guint index; /* in the body */
} Sample;

static int
compare_samples (gconstpointer a, gconstpointer b)
{
  const Sample *left = a, *right = b;
  return left->t != right->t ? (left->t < right->t ? -1 : 1)
                             : (left->index > right->index) - (left->index < right->index);
}

static GArray *
sort_samples (BwCsvReader *reader)
{
  GArray *samples = g_array_sized_new (FALSE, FALSE, sizeof (Sample), reader->body->len);
  guint untimed = 0, first = 0, repeats = 0;
  for (guint i = 0; i < reader->body->len; i++)
    if (!isnan (reader->t[i]))
      g_array_append_vals (samples, &(Sample){ .t = reader->t[i], .index = i }, 1);
    else if (untimed++ == 0)
      first = bw_csv_row (reader, i);
  for (guint i = 1; i < samples->len; i++)
    if (g_array_index (samples, Sample, i).t < g_array_index (samples, Sample, i - 1).t)
      {
        g_array_sort (samples, compare_samples);
        break;
      }
  for (guint i = 1; i < samples->len; i++)
    repeats += g_array_index (samples, Sample, i).t == g_array_index (samples, Sample, i - 1).t;
  if (untimed > 0)
    bw_csv_notice (reader, _ ("Rows with no readable time were left out: %u, the first on line %u."), untimed,
                   bw_sheet_row (reader->sheet, first)->line);
  if (repeats > 0)
    bw_csv_notice (reader,
                   _ ("Rows that repeat a time: %u. All are shown, and the period is estimated from their means."),
                   repeats);
  return samples;
}

static void
copy_column (BwCsvReader *reader, guint c, const GArray *samples, BwObservedColumn *out)
{
  guint unread = 0, first = 0;
  drop_codes (reader, &reader->columns[c]);
  out->name = g_strdup (reader->columns[c].name);
  for (guint i = 0; i < samples->len; i++)
    {
      guint index = g_array_index (samples, Sample, i).index, row = bw_csv_row (reader, index);
      const char *cell = bw_sheet_cell (reader->sheet, row, c);
      out->values[i] = reader->columns[c].values[index];
      if (isnan (out->values[i]) && bw_sheet_kind (reader->sheet, row, c) != BW_CELL_MISSING
          && !g_str_has_prefix (cell, "-99") && unread++ == 0)
        first = row;
    }
  if (unread > 0)
    bw_csv_notice (
        reader, _ ("In “%s”, cells that are not numbers were taken as missing: %u, such as “%s” on line %u."),
        out->name, unread, bw_sheet_cell (reader->sheet, first, c), bw_sheet_row (reader->sheet, first)->line);
}

static gboolean
is_series (const BwCsvColumn *column)
{
  return column->values && !column->is_dates && !column->is_used;
}

static BwObserved *
make_series (BwCsvReader *reader)
{
  g_autoptr (GArray) samples = sort_samples (reader);
  guint count = 0, filled = 0;
  for (guint c = 0; c < reader->n_columns; c++)
    {
      const BwCsvColumn *column = &reader->columns[c];
      count += is_series (column);
      filled += is_series (column) && count_numbers (column) > 0;
      if (!is_series (column) && !column->is_used && column->is_named)
        bw_csv_notice (reader, _ ("The column “%s” does not hold numbers, and was left out."), column->name);
    }
  if (filled == 0 || samples->len == 0)
    {
      bw_csv_fail (reader, BW_ERROR_SYNTAX, -1, _ ("The table needs a column of times and a column of numbers"));
      return NULL;
    }
  BwObserved *observed = bw_observed_new (samples->len, count);
  for (guint i = 0; i < samples->len; i++)
    observed->t[i] = g_array_index (samples, Sample, i).t;
  for (guint c = 0, next = 0; c < reader->n_columns; c++)
    if (is_series (&reader->columns[c]))
      {
        if (observed->column == next && count_numbers (&reader->columns[c]) == 0)
          observed->column++;
        copy_column (reader, c, samples, &observed->columns[next++]);
      }
  observed->name = bw_text_stem (reader->name);
  observed->time_name = g_strdup (reader->time_name);
  observed->in_years = reader->in_years;
  observed->shift = reader->in_years && observed->t[0] >= 500 ? -floor (observed->t[0]) : 0;
  g_ptr_array_add (reader->notices, NULL);
  g_strfreev (observed->notices);
  observed->notices = g_strdupv ((GStrv) reader->notices->pdata);
  return observed;
}

BwObserved *
bw_csv_parse (const char *text, const char *name, const BwCsvOptions *options, BwCsvQuestion *question,
              GError **error)
{
  g_autoptr (GPtrArray) notices = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (GArray) body = g_array_new (FALSE, FALSE, sizeof (guint));
  BwCsvReader reader = {
    .name = name, .options = options ? *options : (BwCsvOptions){ { NULL } }, .notices = notices, .body = body
  };
  gboolean read = split_text (&reader, text) && bw_csv_find_layout (&reader) && read_columns (&reader)
                  && bw_csv_find_time (&reader);
  BwObserved *observed = read ? make_series (&reader) : NULL;
  if (question)
    *question = reader.question;
  if (reader.error)
    g_propagate_error (error, reader.error);
  for (guint c = 0; c < reader.n_columns; c++)
    {
      g_free (reader.columns[c].name);
      g_free (reader.columns[c].values);
    }
  g_free (reader.columns);
  g_free (reader.t);
  g_clear_pointer (&reader.sheet, bw_sheet_free);
  return observed;
}

BwObserved *
bw_csv_read (const char *path, const BwCsvOptions *options, BwCsvQuestion *question, GError **error)
{
  g_autoptr (GBytes) bytes = bw_text_read_bytes (path, BW_MAX_DATA_BYTES, error);
  if (question)
    *question = (BwCsvQuestion){ .n_answers = 0 };
  if (!bytes)
    return NULL;
  g_autofree char *name = g_filename_display_name (path);
  g_autofree char *text = bw_text_decode (g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes),
                                          options ? options->values[BW_CSV_ENCODING] : NULL, error);
  if (!text)
    g_prefix_error (error, "%s: ", name);
  return text ? bw_csv_parse (text, name, options, question, error) : NULL;
}
