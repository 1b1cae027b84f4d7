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

/* Writes @digits × 10^−@places without an exponent. */
static void
write_decimal (char *out, gboolean negative, guint64 digits, int places)
{
  char reversed[32];
  int length = 0;

  for (; places > 0 && digits % 10 == 0; places--)
    digits /= 10;
  for (; digits > 0 || length <= places; digits /= 10)
    reversed[length++] = (char) ('0' + digits % 10);
  if (negative)
    *out++ = '-';
  while (length-- > 0)
    {
      *out++ = reversed[length];
      if (length == places && places > 0)
        *out++ = '.';
    }
  *out = '\0';
}

/* printf and strtod take longer than many a computation. For ordinary sizes, extended precision finds the digits
 * and shows that they read back; a close call is left to them. */
static gboolean
write_quickly (char *out, double value)
{
  const double size = fabs (value);
  long double scale = 1;
  int places = 0;

  if (LDBL_MANT_DIG < 64 || !(size >= 1e-4 && size < 1e15))
    return FALSE;
  for (; size * scale < 1e14L; places++)
    scale *= 10;
  for (int extra = 0; extra < 3; extra++)
    {
      const guint64 digits = (guint64) llrintl (size * scale);
      const long double miss = (long double) digits / scale - size;
      const double share = (double) miss / (nextafter (size, miss < 0 ? 0 : INFINITY) - size);

      scale *= 10;
      if (share > 0.502)
        continue;
      if (share > 0.498)
        return FALSE;
      write_decimal (out, value < 0, digits, places + extra);
      return TRUE;
    }
  return FALSE;
}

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
