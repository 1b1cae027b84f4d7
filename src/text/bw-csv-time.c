/* Finds a table's time column, and reads dates as years. */
#include "text/bw-csv-private.h"

#include <glib/gi18n-lib.h>
#include <math.h>
#include <string.h>

static BwHeading
classify_word (const char *word)
{
  static const char *const words[][14] = {
    [BW_HEADING_DAY] = { "day", "days", "jour", "tag", "día", "日", "天" },
    [BW_HEADING_MONTH] = { "month", "months", "mois", "monat", "mes", "月", "月份" },
    [BW_HEADING_TIME] = { "t", "time", "week", "weeks", "hour", "hours", "generation", "temps", "semaine", "zeit",
                          "时间", "世代" },
    [BW_HEADING_YEAR] = { "year", "years", "yr", "an", "année", "années", "annee", "jahr", "año", "ano", "年",
                          "年份", "年度" },
    [BW_HEADING_DATE] = { "date", "datetime", "timestamp", "datum", "fecha", "日期" },
  };
  for (BwHeading heading = BW_HEADING_DAY; heading <= BW_HEADING_DATE; heading++)
    if (g_strv_contains (words[heading], word))
      return heading;
  return BW_HEADING_OTHER;
}

/* The first word counts, then its unit in "time (years)"; and the last in "survey_year", but not in "eggs per
 * year". */
BwHeading
bw_csv_classify_heading (const char *heading)
{
  g_autofree char *lower = g_utf8_strdown (heading, -1);
  g_auto (GStrv) words = g_strsplit_set (lower, " _.-([])", 8);
  BwHeading first = words[0] ? classify_word (words[0]) : BW_HEADING_OTHER;
  for (guint i = 1; first == BW_HEADING_TIME && words[i]; i++)
    if (classify_word (words[i]) == BW_HEADING_YEAR)
      return BW_HEADING_YEAR;
  if (first == BW_HEADING_OTHER && g_strv_length (words) == 2 && classify_word (words[1]) >= BW_HEADING_YEAR)
    return classify_word (words[1]);
  return first;
}

static gboolean
all_within (const BwCsvReader *reader, const double *values, double lo, double hi)
{
  for (guint i = 0; i < reader->body->len; i++)
    if (values[i] < lo || values[i] > hi)
      return FALSE;
  return TRUE;
}

/* Always up or always down, and not constant. */
static gboolean
is_ordered (const BwCsvReader *reader, const double *values)
{
  gboolean rises = FALSE, falls = FALSE;
  double before = NAN;
  for (guint i = 0; i < reader->body->len; i++)
    {
      rises |= values[i] > before;
      falls |= values[i] < before;
      before = isnan (values[i]) ? before : values[i];
    }
  return rises != falls || reader->body->len == 1;
}

static gboolean
numbers_rows (const BwCsvReader *reader, const BwCsvColumn *column)
{
  for (guint i = 0; i < reader->body->len; i++)
    if (column->values[i] != column->values[0] + i)
      return FALSE;
  return column->values[0] == 0 || column->values[0] == 1;
}

/* How likely the column is to be the time; 0 if nothing suggests it. */
static guint
time_score (const BwCsvReader *reader, const BwCsvColumn *column, gboolean is_first)
{
  BwHeading heading = bw_csv_classify_heading (column->name);
  if (column->is_dates)
    return 30;
  gboolean ordered = is_ordered (reader, column->values);
  /* A column that is out of order may be a temperature T, or the days that something took. */
  if (heading != BW_HEADING_OTHER)
    return ordered ? 20 + heading : heading >= BW_HEADING_YEAR ? 10 + heading : 2;
  gboolean whole = column->counts[BW_CELL_PLAIN] + column->counts[BW_CELL_TEXT] == reader->body->len;
  if (all_within (reader, column->values, 1000, 2200) && (ordered || (whole && is_first)))
    return 3;
  return ordered ? 1 + is_first : 0;
}

static int
find_named (BwCsvReader *reader, const char *name)
{
  guint64 number;
  int found = g_ascii_string_to_unsigned (name, 10, 1, reader->n_columns, &number, NULL) ? (int) number - 1 : -1;
  for (guint c = 0; c < reader->n_columns; c++)
    if (g_ascii_strcasecmp (reader->columns[c].name, name) == 0)
      found = (int) c;
  if (found >= 0 && reader->columns[found].values)
    return found;
  bw_csv_fail (reader, BW_ERROR_VALUE, -1, _ ("There is no column “%s” of numbers or dates"), name);
  return -1;
}

/* Without headings, "3,5" on each line may be two whole numbers or one with a decimal comma. */
static int
ask_for_time (BwCsvReader *reader, const BwCsvColumn *first)
{
  gboolean one_number =
      reader->sheet->separator == ',' && reader->n_columns == 2 && !first->is_named
      && !reader->options.values[BW_CSV_SEPARATOR] && first->counts[BW_CELL_PLAIN] == reader->body->len
      && reader->columns[1].counts[BW_CELL_POINT] + reader->columns[1].counts[BW_CELL_EITHER_POINT] == 0;
  if (one_number)
    {
      bw_csv_offer (reader, BW_CSV_SEPARATOR, "comma", _ ("Two columns"));
      bw_csv_offer (reader, BW_CSV_SEPARATOR, "semicolon", _ ("One column with decimal commas"));
      bw_csv_fail (reader, BW_ERROR_AMBIGUOUS, (int) bw_csv_row (reader, 0),
                   _ ("The commas may separate two columns, or be decimal marks"));
      return -1;
    }
  bw_csv_offer (reader, BW_CSV_TIME_COLUMN, "first", _ ("The first column is the time"));
  bw_csv_offer (reader, BW_CSV_TIME_COLUMN, "none", _ ("The rows are evenly spaced in time"));
  bw_csv_fail (
      reader, BW_ERROR_AMBIGUOUS, -1,
      _ ("No column is headed as a time, holds dates or is in order, so it is not clear which is the time"));
  return -1;
}

/* −1 for none, or on failure. */
static int
choose_column (BwCsvReader *reader)
{
  const char *chosen = reader->options.values[BW_CSV_TIME_COLUMN];
  int first = -1, best = -1;
  guint best_score = 0, candidates = 0;
  for (guint c = 0; c < reader->n_columns; c++)
    {
      if (!reader->columns[c].values)
        continue;
      if (candidates++ == 0)
        first = (int) c;
      guint score = time_score (reader, &reader->columns[c], first == (int) c);
      if (score > best_score)
        {
          best_score = score;
          best = (int) c;
        }
    }
  if (bw_csv_chose (reader, BW_CSV_TIME_COLUMN, "none") || first < 0)
    return -1;
  if (chosen)
    return bw_csv_chose (reader, BW_CSV_TIME_COLUMN, "first") ? first : find_named (reader, chosen);
  if (candidates == 1 && best_score < 10)
    return -1;
  if (best < 0)
    return ask_for_time (reader, &reader->columns[first]);
  if (best != first && best_score < 10)
    bw_csv_notice (reader, _ ("“%s” was taken as the time."), reader->columns[best].name);
  /* R and pandas number the rows in a first column with no heading. */
  BwCsvColumn *corner = &reader->columns[first];
  corner->is_used = !corner->is_named && reader->columns[best].is_named && numbers_rows (reader, corner);
  return best;
}

/* Sets the times, and returns the first row that @order cannot read, or −1. */
static int
try_order (BwCsvReader *reader, guint column, BwDateOrder order)
{
  for (guint i = 0; i < reader->body->len; i++)
    {
      guint row = bw_csv_row (reader, i);
      gboolean is_date = bw_sheet_kind (reader->sheet, row, column) == BW_CELL_DATE;
      reader->t[i] = is_date ? bw_cell_date (bw_sheet_cell (reader->sheet, row, column), order) : NAN;
      if (is_date && isnan (reader->t[i]))
        return (int) row;
    }
  return -1;
}

/* If every date can also be read with its month first, the first row whose time that changes; else −1. */
static int
find_doubt (const BwCsvReader *reader, guint column)
{
  int differs = -1;
  for (guint i = 0; i < reader->body->len; i++)
    {
      guint row = bw_csv_row (reader, i);
      const char *cell = bw_sheet_cell (reader->sheet, row, column);
      if (isnan (reader->t[i]) || (strspn (cell, "0123456789") == 4 && cell[4] == '-'))
        continue;
      double value = bw_cell_date (cell, BW_DATE_MDY);
      if (isnan (value))
        return -1;
      if (value != reader->t[i] && differs < 0)
        differs = (int) row;
    }
  return differs;
}

static gboolean
has_short_years (const BwCsvReader *reader, guint column)
{
  char text[8] = "";
  for (guint i = 0, written = 0; i < reader->body->len; i++)
    {
      if (isnan (reader->t[i]))
        continue;
      guint year = (guint) (reader->t[i] + 0.01);
      if (year != written)
        g_snprintf (text, sizeof text, "%u", year);
      written = year;
      if (reader->t[i] + 0.01 - year > 0.02
          && !strstr (bw_sheet_cell (reader->sheet, bw_csv_row (reader, i), column), text))
        return TRUE;
    }
  return FALSE;
}

static gboolean
read_dates (BwCsvReader *reader, guint column)
{
  static const char *const names[] = {
    [BW_DATE_SEASON] = "", [BW_DATE_DMY] = "dmy", [BW_DATE_MDY] = "mdy", [BW_DATE_YMD] = "ymd"
  };
  gboolean chosen = reader->options.values[BW_CSV_DATES] != NULL;
  int unread = -1;
  for (BwDateOrder order = BW_DATE_SEASON; order <= BW_DATE_YMD; order++)
    {
      if (chosen && !bw_csv_chose (reader, BW_CSV_DATES, names[order]))
        continue;
      int row = try_order (reader, column, order);
      unread = MAX (unread, row);
      if (row >= 0)
        continue;
      if (has_short_years (reader, column))
        bw_csv_notice (reader, _ ("Years with two digits were taken to lie between 1969 and 2068."));
      int differs = chosen || order != BW_DATE_DMY ? -1 : find_doubt (reader, column);
      if (differs < 0)
        return TRUE;
      bw_csv_offer (reader, BW_CSV_DATES, "dmy", _ ("Day first"));
      bw_csv_offer (reader, BW_CSV_DATES, "mdy", _ ("Month first"));
      return bw_csv_fail (reader, BW_ERROR_AMBIGUOUS, differs,
                          _ ("The date “%s” may have its day or its month first, and no other date settles it"),
                          bw_sheet_cell (reader->sheet, differs, column));
    }
  return bw_csv_fail (reader, BW_ERROR_SYNTAX, unread,
                      _ ("The date “%s” does not have its day, month and year in the same order as the rest"),
                      bw_sheet_cell (reader->sheet, unread, column));
}

static BwCsvColumn *
find_part (const BwCsvReader *reader, BwHeading heading, double most)
{
  for (guint c = 0; c < reader->n_columns; c++)
    {
      BwCsvColumn *column = &reader->columns[c];
      if (column->counts[BW_CELL_PLAIN] == reader->body->len && !strpbrk (column->name, " _")
          && bw_csv_classify_heading (column->name) == heading && all_within (reader, column->values, 1, most))
        return column;
    }
  return NULL;
}

/* Years, with the month and the day in columns of their own. */
static void
join_parts (BwCsvReader *reader)
{
  BwCsvColumn *month = find_part (reader, BW_HEADING_MONTH, 12), *day = find_part (reader, BW_HEADING_DAY, 31);
  if (!month)
    return;
  month->is_used = TRUE;
  if (day)
    day->is_used = TRUE;
  for (guint i = 0; i < reader->body->len; i++)
    reader->t[i] = bw_cell_day (reader->t[i], month->values[i], day ? day->values[i] : 1);
}

/* Dates written as numbers: 20190131, or a spreadsheet's count of days under the heading "date". */
static gboolean
read_numeric_dates (BwCsvReader *reader, BwHeading heading)
{
  gboolean compact = all_within (reader, reader->t, 10000101, 22001231);
  gboolean serial = heading == BW_HEADING_DATE && all_within (reader, reader->t, 3000, 80000);
  for (guint pass = 0; compact && pass < 2; pass++)
    for (guint i = 0; i < reader->body->len; i++)
      {
        double t = reader->t[i], date = bw_cell_day (floor (t / 10000), fmod (floor (t / 100), 100), fmod (t, 100));
        if (isnan (date) && !isnan (t))
          return FALSE;
        if (pass == 1)
          reader->t[i] = date;
      }
  for (guint i = 0; serial && i < reader->body->len; i++)
    {
      GDate date;
      double t = reader->t[i];
      if (isnan (t))
        continue;
      g_date_clear (&date, 1);
      g_date_set_dmy (&date, 30, G_DATE_DECEMBER, 1899);
      g_date_add_days (&date, (guint) t);
      reader->t[i] = bw_cell_day (g_date_get_year (&date), g_date_get_month (&date), g_date_get_day (&date))
                     + fmod (t, 1) / 365.25;
    }
  if (serial)
    bw_csv_notice (reader, _ ("The dates were taken as a spreadsheet's count of days since 1900."));
  return compact || serial;
}

gboolean
bw_csv_find_time (BwCsvReader *reader)
{
  int chosen = choose_column (reader);
  if (reader->error)
    return FALSE;
  reader->t = g_new (double, reader->body->len);
  for (guint i = 0; i < reader->body->len; i++)
    reader->t[i] = chosen < 0 ? i : reader->columns[chosen].values[i];
  reader->time_name = chosen < 0 ? "t" : reader->columns[chosen].name;
  if (chosen < 0)
    {
      bw_csv_notice (reader, _ ("There is no time column, so the rows were taken to be one unit of time apart."));
      return TRUE;
    }
  BwCsvColumn *column = &reader->columns[chosen];
  BwHeading heading = bw_csv_classify_heading (column->name);
  column->is_used = TRUE;
  reader->in_years =
      column->is_dates || read_numeric_dates (reader, heading) || heading == BW_HEADING_YEAR
      || (heading != BW_HEADING_DAY && heading != BW_HEADING_MONTH && all_within (reader, reader->t, 1000, 2200));
  if (heading == BW_HEADING_YEAR && !column->is_dates)
    join_parts (reader);
  return !column->is_dates || read_dates (reader, chosen);
}
