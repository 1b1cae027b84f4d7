#include "text/bw-cell.h"

#include <float.h>
#include <math.h>
#include <string.h>

#define MAX_CELL 64

/* Copies @cell with typographic signs, spaces and full-width forms made plain. FALSE if it is too long to be a
 * value. */
static gboolean
make_plain (const char *cell, char out[MAX_CELL])
{
  gsize length = 0;
  for (const char *p = cell; *p; p = (guchar) *p < 0x80 ? p + 1 : g_utf8_next_char (p))
    {
      gunichar c = (guchar) *p < 0x80 ? (gunichar) *p : g_utf8_get_char (p);
      if (length + 5 > MAX_CELL)
        return FALSE;
      if (c < 0x80)
        out[length++] = (char) (g_ascii_isupper (c) ? c - 'A' + 'a' : c);
      else if (c >= U'！' && c <= U'～')
        out[length++] = g_ascii_tolower ((char) (c - U'！' + '!'));
      else if (c == U'−' || c == U'–' || c == U'—')
        out[length++] = '-';
      else if (c == U'’')
        out[length++] = '\'';
      else if (g_unichar_isspace (c) || c == U'年' || c == U'月' || c == U'日')
        out[length++] = ' ';
      else if (g_unichar_type (c) != G_UNICODE_FORMAT)
        length += g_unichar_to_utf8 (g_unichar_tolower (c), out + length);
    }
  out[length] = '\0';
  if (length > 0 && (g_ascii_isspace (out[0]) || g_ascii_isspace (out[length - 1])))
    g_strstrip (out);
  return TRUE;
}

static gsize
count_digits (const char *text)
{
  gsize count = 0;
  while (g_ascii_isdigit (text[count]))
    count++;
  return count;
}

static double
whole_number (const char *digits, gsize count)
{
  guint64 number = 0;
  for (gsize i = 0; i < count; i++)
    number = 10 * number + (guint64) (digits[i] - '0');
  return (double) number;
}

/* As g_ascii_strtod (), which is slow. With few digits and no exponent, one division of exact numbers rounds alike.
 */
static double
read_decimal (const char *text, char **end)
{
  const char *p = text + (*text == '-' || *text == '+');
  const gsize whole = count_digits (p), places = p[whole] == '.' ? count_digits (p + whole + 1) : 0;
  const char *after = p + whole + (places > 0) + places;
  double scale = 1;
  if (whole == 0 || whole + places > DBL_DIG || *after == 'e' || *after == 'x' || *after == '.')
    return g_ascii_strtod (text, end);
  for (gsize i = 0; i < places; i++)
    scale *= 10;
  *end = (char *) after;

  const double size = (whole_number (p, whole) * scale + whole_number (after - places, places)) / scale;
  return *text == '-' ? -size : size;
}

static double
plain_number (const char *p, char mark)
{
  char digits[MAX_CELL], *out = digits, *end;
  if (*p == '-' || *p == '+')
    *out++ = *p++;
  gsize run = count_digits (p);
  gboolean may_group = run >= 1 && run <= 3 && *p != '0';
  char group = p[run];
  for (;; p++, run = 3)
    {
      out = (char *) memcpy (out, p, run) + run;
      p += run;
      if (!may_group || *p != group || group == mark || group == '\0' || !strchr (".,' ", group)
          || count_digits (p + 1) != 3)
        break;
    }
  for (; g_ascii_isdigit (*p) || *p == mark || *p == 'e'
         || ((*p == '+' || *p == '-') && out > digits && out[-1] == 'e');
       p++)
    *out++ = *p == mark ? '.' : *p;
  *out = '\0';
  while (*p == ' ')
    p++;
  if (p[*p == '%'] != '\0')
    return NAN;
  double value = read_decimal (digits, &end);
  return end > digits && *end == '\0' && isfinite (value) ? value : NAN;
}

double
bw_cell_number (const char *cell, char mark)
{
  char plain[MAX_CELL];
  return make_plain (cell, plain) ? plain_number (plain, mark) : NAN;
}

double
bw_cell_day (double year, double month, double day)
{
  if (!(year >= 1 && year <= 9999 && month >= 1 && month <= 12 && day >= 1 && day <= 31) || year != floor (year)
      || !g_date_valid_dmy ((GDateDay) day, (GDateMonth) month, (GDateYear) year))
    return NAN;
  static const int days_before[] = { 0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334 };
  const int leap = g_date_is_leap_year ((GDateYear) year) ? 1 : 0;
  return year + (days_before[(int) month - 1] + (month >= 3 ? leap : 0) + (int) day - 1.0) / (365 + leap);
}

/* From 1, in English, French or German; 0 for any other word. */
static int
month_named (const char *word)
{
  static const char *const stems[][4] = {
    { "jan" },         { "feb", "fév", "fev" }, { "mar", "mär", "mrz" }, { "apr", "avr" }, { "may", "mai" },
    { "jun", "juin" }, { "jul", "juil" },       { "aug", "aoû", "aou" }, { "sep" },        { "oct", "okt" },
    { "nov" },         { "dec", "déc", "dez" },
  };
  for (int month = 0; month < 12; month++)
    for (int i = 0; stems[month][i]; i++)
      if (g_str_has_prefix (word, stems[month][i]))
        return month + 1;
  return 0;
}

/* As g_ascii_strtoll (), and quick for the two digits of a clock. */
static double
read_whole (const char *text, char **end)
{
  if (count_digits (text) != 2)
    return (double) g_ascii_strtoll (text, end, 10);
  *end = (char *) text + 2;
  return whole_number (text, 2);
}

/* Reads "14:30:05.2", then "pm" or an offset from UTC, as a fraction of a day. */
static double
time_of_day (const char *p)
{
  char *end;
  double hours = read_whole (p, &end);
  double minutes = read_whole (end + 1, &end);
  double seconds = *end == ':' ? read_decimal (end + 1, &end) : 0;
  const char *rest = end + strspn (end, " ");
  if (!(hours <= 24 && minutes >= 0 && minutes < 60 && seconds >= 0 && seconds < 61))
    return NAN;
  if ((*rest == 'a' || *rest == 'p') && g_str_equal (rest + 1, "m"))
    hours = fmod (hours, 12) + (*rest == 'p' ? 12 : 0);
  else if (*rest == '+' || *rest == '-')
    {
      double offset = (double) g_ascii_strtoll (rest + 1, &end, 10);
      offset = *end == ':'      ? offset * 60 + (double) g_ascii_strtoll (end + 1, &end, 10)
               : end - rest > 3 ? floor (offset / 100) * 60 + fmod (offset, 100)
                                : offset * 60;
      if (*end || !(fabs (offset) <= 24 * 60))
        return NAN;
      minutes -= *rest == '+' ? offset : -offset;
    }
  else if (*rest && !g_str_equal (rest, "z") && !g_str_equal (rest, "utc") && !g_str_equal (rest, "gmt"))
    return NAN;
  return (hours + (minutes + seconds / 60) / 60) / 24;
}

typedef struct
{
  guint count;
  double numbers[3];
  gboolean is_long[3]; /* four digits: a year */
  int month;           /* where it is named */
  double time;
} DateParts;

static gboolean
split_date (const char *p, DateParts *parts)
{
  if (!g_ascii_isalnum (*p))
    return FALSE;
  while (*p)
    {
      gsize run = count_digits (p);
      if (run > 0 && p[run] == ':')
        return !isnan (parts->time = time_of_day (p));
      if (run > 0)
        {
          if (parts->count == 3 || run == 3 || run > 4)
            return FALSE;
          parts->is_long[parts->count] = run == 4;
          parts->numbers[parts->count++] = whole_number (p, run);
        }
      else if (*p == 't' && g_ascii_isdigit (p[1]))
        run = 1;
      else if (*p != '-' && *p != '/')
        {
          run = strcspn (p, "0123456789-/., ");
          if (run > 0 && (parts->month > 0 || (parts->month = month_named (p)) == 0))
            return FALSE;
        }
      p += MAX (run, 1);
    }
  return TRUE;
}

static double
join_date (DateParts parts, BwDateOrder order)
{
  const double *v = parts.numbers;
  guint fields = parts.count + (parts.month > 0);
  if (fields < 2 || fields > 3)
    return NAN;
  if (order == BW_DATE_SEASON)
    return fields == 2 && parts.count == 2 && parts.is_long[0] && (v[1] == v[0] + 1 || v[1] == fmod (v[0] + 1, 100))
               ? v[0]
               : NAN;

  guint at = parts.is_long[0] || (order == BW_DATE_YMD && !parts.month && !parts.is_long[parts.count - 1])
                 ? 0
                 : parts.count - 1;
  double year = parts.is_long[at] ? v[at] : v[at] + (v[at] < 69 ? 2000 : 1900);
  const double *rest = at == 0 ? v + 1 : v;
  double start;
  if (parts.month > 0)
    start = bw_cell_day (year, parts.month, fields == 3 ? rest[0] : 1);
  else if (fields == 2)
    start = parts.is_long[at] ? bw_cell_day (year, rest[0], 1) : NAN;
  else if (at == 0 || order == BW_DATE_MDY)
    start = bw_cell_day (year, rest[0], rest[1]);
  else
    start = order == BW_DATE_DMY ? bw_cell_day (year, rest[1], rest[0]) : NAN;
  return isnan (start) ? NAN : start + parts.time / (g_date_is_leap_year ((GDateYear) year) ? 366 : 365);
}

double
bw_cell_date (const char *cell, BwDateOrder order)
{
  char plain[MAX_CELL];
  DateParts parts = { 0 };
  return make_plain (cell, plain) && split_date (plain, &parts) ? join_date (parts, order) : NAN;
}

/* The usual cell of a long table, digits about one point, is told by counting them. Others give BW_CELL_TEXT. */
static BwCellKind
classify_decimal (const char *cell)
{
  const gsize whole = count_digits (cell), places = cell[whole] == '.' ? count_digits (cell + whole + 1) : 0;

  if (whole == 0 || places == 0 || cell[whole + 1 + places] != '\0' || whole + places > MAX_CELL / 2)
    return BW_CELL_TEXT;
  return whole <= 3 && places == 3 && *cell != '0' ? BW_CELL_EITHER_POINT : BW_CELL_POINT;
}

BwCellKind
bw_cell_classify (const char *cell)
{
  static const char *const missing[] = { "",        "na", "n/a", "n.a.", "nan", "null", "none", "nd",   "n.d.",
                                         "missing", "-",  "--",  ".",    "..",  "?",    "#n/a", "<na>", NULL };
  const BwCellKind decimal = classify_decimal (cell);
  char plain[MAX_CELL];
  if (decimal != BW_CELL_TEXT)
    return decimal;
  if (!make_plain (cell, plain))
    return BW_CELL_TEXT;
  if (*plain && plain[count_digits (plain)] == '\0')
    return BW_CELL_PLAIN;
  double by_point = plain_number (plain, '.'), by_comma = plain_number (plain, ',');
  if (by_point == by_comma)
    return BW_CELL_PLAIN;
  if (!isnan (by_point) && !isnan (by_comma))
    return strchr (plain, '.') ? BW_CELL_EITHER_POINT : BW_CELL_EITHER_COMMA;
  if (!isnan (by_point) || !isnan (by_comma))
    return isnan (by_comma) ? BW_CELL_POINT : BW_CELL_COMMA;
  if (!g_ascii_isdigit (*plain) && g_strv_contains (missing, plain))
    return BW_CELL_MISSING;
  /* Numbers with only commas or spaces between them are a row that was split wrongly. */
  if (plain[strspn (plain, "0123456789, ")] == '\0' && g_str_is_ascii (cell))
    return BW_CELL_TEXT;
  DateParts parts = { 0 };
  if (!split_date (plain, &parts))
    return BW_CELL_TEXT;
  for (BwDateOrder order = BW_DATE_SEASON; order <= BW_DATE_YMD; order++)
    if (!isnan (join_date (parts, order)))
      return BW_CELL_DATE;
  return BW_CELL_TEXT;
}
