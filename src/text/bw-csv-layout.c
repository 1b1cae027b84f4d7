/* Tells the body of a table from its titles, headings and footnotes. */
#include "text/bw-csv-private.h"

#include "base/bw-limits.h"

#include <glib/gi18n-lib.h>
#include <string.h>

typedef struct
{
  guint width;    /* cells in the widest row that has values */
  guint n_valued; /* columns that hold mostly values */
  guint key;      /* the first of them that is mostly filled */
} Shape;

static guint
count_cells (const BwSheet *sheet, guint row, gboolean values_only)
{
  guint count = 0;
  for (guint c = 0; c < bw_sheet_row (sheet, row)->count; c++)
    count += values_only ? bw_sheet_has_value (sheet, row, c) : *bw_sheet_cell (sheet, row, c) != '\0';
  return count;
}

static gboolean
has_values (const BwSheet *sheet, guint row)
{
  return !bw_sheet_row (sheet, row)->is_comment && count_cells (sheet, row, TRUE) > 0;
}

static Shape
find_shape (const BwSheet *sheet)
{
  Shape shape = { .key = G_MAXUINT };
  guint values[BW_MAX_DATA_COLUMNS] = { 0 }, texts[BW_MAX_DATA_COLUMNS] = { 0 }, most = 0;
  for (guint row = 0; row < sheet->rows->len; row++)
    {
      guint count = has_values (sheet, row) ? bw_sheet_row (sheet, row)->count : 0;
      shape.width = MAX (shape.width, count);
      for (guint c = 0; c < MIN (count, BW_MAX_DATA_COLUMNS); c++)
        {
          values[c] += bw_sheet_has_value (sheet, row, c);
          texts[c] += bw_sheet_kind (sheet, row, c) == BW_CELL_TEXT;
          most = MAX (most, values[c]);
        }
    }
  for (guint c = 0; c < BW_MAX_DATA_COLUMNS; c++)
    if (values[c] >= texts[c] && 2 * values[c] > most)
      {
        shape.n_valued++;
        shape.key = MIN (shape.key, c);
      }
  return shape;
}

/* How much a row above the body looks like its headings; 0 if it cannot be. */
static guint
heading_score (const BwSheet *sheet, guint row, guint start, Shape shape)
{
  guint filled = count_cells (sheet, row, FALSE), count = bw_sheet_row (sheet, row)->count,
        width = bw_sheet_row (sheet, start)->count;
  gboolean names_time = FALSE, all_units = TRUE;
  for (guint c = 0; c < MIN (count, BW_MAX_DATA_COLUMNS); c++)
    {
      const char *cell = bw_sheet_cell (sheet, row, c);
      names_time |= bw_csv_classify_heading (cell) != BW_HEADING_OTHER;
      all_units &= *cell == '\0' || *cell == '(' || *cell == '[';
    }
  gboolean loose = sheet->separator == ' ' || bw_sheet_row (sheet, row)->is_comment;
  gboolean corner = count == 2 && *bw_sheet_cell (sheet, row, 0) == '\0';
  if (loose && count != width && (count + 1 != width || !g_str_equal (bw_sheet_cell (sheet, start, 0), "1")))
    return 0;
  if (filled < MIN (shape.n_valued, 2) && !corner)
    return 0;
  return all_units ? 1 : 2 * MIN (filled, width) + names_time;
}

static int
find_header (const BwSheet *sheet, guint start, Shape shape)
{
  int header = -1;
  guint best = 0;
  for (guint row = start; row-- > 0 && row + 4 >= start;)
    {
      guint score = heading_score (sheet, row, start, shape);
      if (score > best)
        {
          best = score;
          header = (int) row;
        }
    }
  return header;
}

static gboolean
is_data (const BwSheet *sheet, guint row, Shape shape)
{
  if (bw_sheet_kind (sheet, row, shape.key) != BW_CELL_MISSING)
    return bw_sheet_has_value (sheet, row, shape.key);
  return has_values (sheet, row) && count_cells (sheet, row, TRUE) + 1 >= shape.n_valued;
}

/* A first row of numbers is data, unless a row of headings follows it: then it was a title such as "2019". */
static guint
find_start (const BwSheet *sheet, Shape shape)
{
  guint start = 0, count = sheet->rows->len;
  while (start < count
         && (bw_sheet_row (sheet, start)->is_comment || !is_data (sheet, start, shape)
             || (count_cells (sheet, start, FALSE) == 1 && start + 2 < count && !has_values (sheet, start + 1)
                 && !bw_sheet_row (sheet, start + 1)->is_comment && count_cells (sheet, start + 1, FALSE) > 1)))
    start++;
  return start;
}

static void
name_columns (BwCsvReader *reader, int header, guint offset)
{
  g_autoptr (GHashTable) taken = g_hash_table_new (g_str_hash, g_str_equal);
  reader->columns = g_new0 (BwCsvColumn, reader->n_columns);
  for (guint c = 0; c < reader->n_columns; c++)
    {
      BwCsvColumn *column = &reader->columns[c];
      const char *heading = header >= 0 && c >= offset ? bw_sheet_cell (reader->sheet, header, c - offset) : "";
      column->is_named = *heading != '\0';
      column->name = column->is_named ? g_utf8_substring (heading, 0, MIN (g_utf8_strlen (heading, -1), 200))
                                      : g_strdup_printf ("column %u", c + 1);
      while (g_hash_table_contains (taken, column->name))
        {
          g_autofree char *repeated = column->name;
          column->name = g_strdup_printf ("%s (%u)", repeated, c + 1);
        }
      g_hash_table_add (taken, column->name);
    }
}

static gboolean
check_width (BwCsvReader *reader, guint row)
{
  for (guint c = reader->n_columns; c < bw_sheet_row (reader->sheet, row)->count; c++)
    if (bw_sheet_has_value (reader->sheet, row, c))
      return bw_csv_fail (reader, BW_ERROR_SYNTAX, (int) row,
                          reader->sheet->separator == ','
                              ? _ ("This row has %u cells, but the table has %u columns. If commas also stand "
                                   "inside numbers, put those in quotes or separate the cells with semicolons")
                              : _ ("This row has %u cells, but the table has %u columns"),
                          bw_sheet_row (reader->sheet, row)->count, reader->n_columns);
  return TRUE;
}

/* Rows without a value are notes or repeated headings, unless all that they say is "missing". */
static gboolean
collect_body (BwCsvReader *reader, guint start)
{
  const BwSheet *sheet = reader->sheet;
  guint skipped = 0, first_skipped = 0;
  for (guint row = start; row < sheet->rows->len; row++)
    {
      gboolean is_gap = bw_sheet_row (sheet, row)->count == 1 && bw_sheet_kind (sheet, row, 0) == BW_CELL_MISSING
                        && reader->n_columns == 1;
      if (bw_sheet_row (sheet, row)->is_comment)
        continue;
      if (has_values (sheet, row) || is_gap)
        g_array_append_val (reader->body, row);
      else if (skipped++ == 0)
        first_skipped = row;
    }
  if ((gsize) reader->body->len * reader->n_columns > BW_MAX_DATA_CELLS)
    return bw_csv_fail (reader, BW_ERROR_LIMIT, -1, _ ("The table has more than %d cells"), BW_MAX_DATA_CELLS);
  for (guint i = 0; i < reader->body->len; i++)
    {
      guint row = bw_csv_row (reader, i);
      if (bw_sheet_kind (sheet, row, 0) != BW_CELL_TEXT || sheet->separator != ' '
          || bw_sheet_kind (sheet, start, 0) == BW_CELL_TEXT)
        if (!check_width (reader, row))
          return FALSE;
      for (guint c = 0; c < reader->n_columns; c++)
        reader->columns[c].counts[bw_sheet_kind (sheet, row, c)]++;
    }
  if (skipped > 0)
    bw_csv_notice (reader, _ ("Rows without numbers were left out: %u, the first on line %u."), skipped,
                   bw_sheet_row (sheet, first_skipped)->line);
  return reader->body->len > 0 || bw_csv_fail (reader, BW_ERROR_SYNTAX, -1, _ ("The table has no rows of numbers"));
}

gboolean
bw_csv_find_layout (BwCsvReader *reader)
{
  const BwSheet *sheet = reader->sheet;
  Shape shape = find_shape (sheet);
  guint start = shape.n_valued > 0 ? find_start (sheet, shape) : sheet->rows->len;
  if (start == sheet->rows->len)
    return bw_csv_fail (reader, BW_ERROR_SYNTAX, -1, _ ("The table has no rows of numbers"));
  int header = bw_csv_chose (reader, BW_CSV_HEADER, "no") ? -1 : find_header (sheet, start, shape);
  if (header < 0 && bw_csv_chose (reader, BW_CSV_HEADER, "yes"))
    header = (int) start++;
  if (start == sheet->rows->len)
    return bw_csv_fail (reader, BW_ERROR_SYNTAX, -1, _ ("The table has no rows of numbers"));

  guint width = bw_sheet_row (sheet, start)->count,
        headings = header >= 0 ? bw_sheet_row (sheet, header)->count : 0;
  /* R writes no heading over its row numbers. */
  guint offset = header >= 0 && headings + 1 == width && sheet->separator != ','
                 && g_str_equal (bw_sheet_cell (sheet, start, 0), "1");
  reader->n_columns = header >= 0               ? headings + offset
                      : sheet->separator == ',' ? MAX (width, shape.key + shape.n_valued)
                                                : shape.width;
  if (reader->n_columns > BW_MAX_DATA_COLUMNS)
    {
      reader->n_columns = 0;
      return bw_csv_fail (reader, BW_ERROR_LIMIT, -1, _ ("The table has more than %d columns"),
                          BW_MAX_DATA_COLUMNS);
    }
  name_columns (reader, header, offset);
  for (guint row = header + 1; row < start; row++)
    if (has_values (sheet, row))
      {
        bw_csv_notice (reader, _ ("Line %u has numbers, but does not fit the table and was left out."),
                       bw_sheet_row (sheet, row)->line);
        break;
      }
  return collect_body (reader, start);
}
