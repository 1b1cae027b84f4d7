#include "base/bw-number.h"

#include <float.h>
#include <math.h>
#include <string.h>

gboolean
bw_number_parse (const char *text, double *value)
{
  g_autoptr (GString) plain = g_string_new (text);
  char *end;
  double parsed;

  g_string_replace (plain, "−", "-", 0);
  g_string_replace (plain, "\u00a0", " ", 0);
  g_string_replace (plain, "\u202f", " ", 0);
  g_string_replace (plain, ",", ".", 1);
  g_strstrip (plain->str);
  if (plain->str[strspn (plain->str, "0123456789+-.eE")] != '\0')
    return FALSE;
  parsed = g_ascii_strtod (plain->str, &end);
  if (end == plain->str || *end != '\0' || !isfinite (parsed))
    return FALSE;
  *value = parsed;
  return TRUE;
}

/* One to three digits that do not begin with 0, a comma, and three more. In a list only a group that begins with 0
 * is in doubt, since 100,200 is an ordinary list and nobody writes an item as 000. */
gboolean
bw_number_find_comma_doubt (const char *text, gsize from, BwCommas commas, BwCommaDoubt *doubt)
{
  const gboolean parts = commas == BW_COMMAS_LIST && strchr (text, ';') == NULL;

  if (commas == BW_COMMAS_TEXT || strchr (text + from, ',') == NULL || !g_utf8_validate (text, -1, NULL))
    return FALSE;

  g_autoptr (GRegex) regex =
      g_regex_new (parts ? "(?<![\\d.])([1-9][0-9]{0,2}),(0[0-9]{2})(?![\\d.])"
                         : "(?:^|[=:;])[\\s+−-]*([1-9][0-9]{0,2}),([0-9]{3})(?=(?:[eE][+−-]?\\d+)?\\s*(?:$|[:;]))",
                   0, 0, NULL);
  g_autoptr (GMatchInfo) match = NULL;
  int start;

  if (!g_regex_match_full (regex, text, -1, (int) from, 0, &match, NULL))
    return FALSE;
  g_match_info_fetch_pos (match, 1, &start, NULL);

  g_autofree char *head = g_match_info_fetch (match, 1), *group = g_match_info_fetch (match, 2);
  const guint thousands = (guint) g_ascii_strtoull (head, NULL, 10),
              units = (guint) g_ascii_strtoull (group, NULL, 10);

  *doubt = (BwCommaDoubt){ .start = start,
                           .length = strlen (head) + 1 + strlen (group),
                           .read = bw_number_exact ((1000 * thousands + units) / 1000.0),
                           .grouped = bw_number_exact (1000 * thousands + units) };
  if (parts)
    g_snprintf (doubt->read.text, sizeof doubt->read.text, "%u, %u", thousands, units);
  return TRUE;
}

#ifdef __SIZEOF_INT128__
__extension__ typedef unsigned __int128 Wide;

#define FRACTION_BITS (DBL_MANT_DIG - 1)
#define DECIMAL_ROOM 24 /* digits: three groups of eight */

static void
write_eight (char *out, guint32 digits)
{
  const guint32 halves[] = { digits / 10000, digits % 10000 };

  for (gsize k = 0; k < 2; k++, out += 4)
    {
      const guint32 high = halves[k] / 100, low = halves[k] % 100;

      out[0] = (char) ('0' + high / 10);
      out[1] = (char) ('0' + high % 10);
      out[2] = (char) ('0' + low / 10);
      out[3] = (char) ('0' + low % 10);
    }
}

/* Writes @digits × 10^−@places without an exponent. It has @length digits before the point, if that is positive. */
static void
write_decimal (char *out, guint64 digits, int length, int places)
{
  const guint64 group = 100000000;
  char all[2 * DECIMAL_ROOM] = "";
  const char *point = all + DECIMAL_ROOM - places, *first = point - MAX (length, 1);

  write_eight (all, (guint32) (digits / group / group));
  write_eight (all + 8, (guint32) (digits / group % group));
  write_eight (all + 16, (guint32) (digits % group));
  while (places > 0 && point[places - 1] == '0')
    places--;
  memcpy (out, first, DECIMAL_ROOM);
  out += point - first;
  *out = '.';
  memcpy (out + 1, point, DECIMAL_ROOM);
  out[places > 0 ? places + 1 : 0] = '\0';
}

/* The same with a negative exponent of two digits, as %g writes a number below 10⁻⁴. */
static void
write_small (char *out, guint64 digits, int length, int places)
{
  const int power = 1 - length;
  const char exponent[] = { 'e', '-', (char) ('0' + power / 10), (char) ('0' + power % 10), '\0' };

  write_decimal (out, digits, 1, places - power);
  memcpy (out + strlen (out), exponent, sizeof exponent);
}

/* printf and strtod take longer than many a computation. For ordinary sizes, whole numbers of 128 bits give the
 * same digits exactly: with a size of m 2^e, size × 10^p is m 5^p 2^(e + p), and the next double lies 5^p further
 * on. */
static gboolean
write_quickly (char *out, double value)
{
  static const double powers[] = { 1e-15, 1e-14, 1e-13, 1e-12, 1e-11, 1e-10, 1e-9, 1e-8, 1e-7, 1e-6, 1e-5,
                                   1e-4,  1e-3,  1e-2,  1e-1,  1e0,   1e1,   1e2,  1e3,  1e4,  1e5,  1e6,
                                   1e7,   1e8,   1e9,   1e10,  1e11,  1e12,  1e13, 1e14, 1e15 };
  const guint64 leading_bit = (guint64) 1 << FRACTION_BITS;
  const double size = fabs (value);
  guint64 bits;
  Wide gap = 1;
  int length = DBL_DIG;

  if (!(size >= powers[0] && size < powers[G_N_ELEMENTS (powers) - 1]))
    return FALSE;
  memcpy (&bits, &size, sizeof bits);
  for (; size < powers[length + DBL_DIG - 1]; length--)
    gap *= 5;
  if (value < 0)
    *out++ = '-';

  const guint64 whole = (bits & (leading_bit - 1)) | leading_bit;
  const int exponent = (int) (bits >> FRACTION_BITS) - (DBL_MAX_EXP - 1) - FRACTION_BITS;

  for (int places = DBL_DIG - length;; places++, gap *= 5)
    {
      const int shift = -exponent - places;
      const Wide scaled = whole * gap, is_odd = scaled >> shift & 1;
      const Wide digits = (scaled + ((Wide) 1 << (shift - 1)) - 1 + is_odd) >> shift, read = digits << shift;

      /* Below a power of two the doubles lie twice as close. */
      if (2 * (read > scaled ? read - scaled : (scaled - read) * (whole == leading_bit ? 2 : 1)) < gap)
        {
          (length > -4 ? write_decimal : write_small) (out, (guint64) digits, length, places);
          return TRUE;
        }
    }
}
#else
static gboolean
write_quickly (char *out, double value)
{
  return FALSE;
}
#endif

BwNumberText
bw_number_exact (double value)
{
  static const char *const formats[] = { "%.15g", "%.16g", "%.17g" };
  BwNumberText out = { "0" };

  if (value == 0 || write_quickly (out.text, value))
    return out;
  for (guint i = 0; i < G_N_ELEMENTS (formats); i++)
    {
      g_ascii_formatd (out.text, sizeof out.text, formats[i], value);
      if (g_ascii_strtod (out.text, NULL) == value)
        break;
    }
  return out;
}

BwNumberText
bw_number_rounded (double value, int digits)
{
  static const char *const raised[] = { "⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹" };
  BwNumberText out = { "" };
  char format[8], plain[G_ASCII_DTOSTR_BUF_SIZE];
  char *power;

  if (isnan (value))
    return (BwNumberText){ "—" };
  if (value < 0)
    g_strlcat (out.text, "−", sizeof out.text);
  digits = CLAMP (digits, 1, 17);
  /* Whole numbers below a million read better in full than as powers of ten. */
  if (fabs (value) >= 1 && fabs (value) < 999999.5)
    digits = MAX (digits, (int) log10 (fabs (value) + 0.5) + 1);
  g_snprintf (format, sizeof format, "%%.%dg", digits);
  g_ascii_formatd (plain, sizeof plain, format, fabs (value));
  power = strchr (plain, 'e');
  if (power != NULL)
    *power++ = '\0';
  g_strlcat (out.text, isinf (value) ? "∞" : plain, sizeof out.text);
  if (power != NULL)
    {
      g_strlcat (out.text, *power == '-' ? "×10⁻" : "×10", sizeof out.text);
      for (power += strspn (power, "+-0"); *power != '\0'; power++)
        g_strlcat (out.text, raised[*power - '0'], sizeof out.text);
    }
  return out;
}

double
bw_number_spaced (double lo, double hi, gsize index, gsize count)
{
  if (index == 0)
    return lo;
  if (index + 1 == count)
    return hi;
  return lo + (hi - lo) * (double) index / (double) (count - 1);
}
