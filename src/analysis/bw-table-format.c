/* Tables as CSV, TSV, LaTeX and aligned text. */
#include "analysis/bw-table.h"

#include "base/bw-number.h"
#include "plot/bw-label.h"

#include <math.h>

#define READING_DIGITS 7

/* Spreadsheets run text that starts with one of "=+-@", also behind spaces, and after a semicolon where that is
 * their separator; quoting guards against the last. */
static void
append_field (GString *out, const char *text, char separator)
{
  const char *start = text + strspn (text, " \t\r\n");
  gboolean formula = (*start != '\0' && strchr ("=+-@", *start) != NULL) || *text == '\t' || *text == '\r';
  gboolean quoted = strpbrk (text, "\";\t\r\n") != NULL || strchr (text, separator) != NULL;

  g_string_append (out, quoted ? "\"" : "");
  g_string_append (out, formula ? "'" : "");
  for (const char *c = text; *c != '\0'; c++)
    {
      if (*c == '"')
        g_string_append_c (out, '"');
      g_string_append_c (out, *c);
    }
  g_string_append (out, quoted ? "\"" : "");
}

static void
format_separated (GString *out, const BwTable *table, char separator, const gsize *order)
{
  guint n_columns = bw_table_n_columns (table);

  for (guint column = 0; column < n_columns; column++)
    {
      append_field (out, bw_table_get_name (table, column), separator);
      g_string_append_c (out, column + 1 < n_columns ? separator : '\n');
    }
  for (gsize i = 0; i < bw_table_n_rows (table); i++)
    for (guint column = 0; column < n_columns; column++)
      {
        gsize row = order != NULL ? order[i] : i;
        const char *text = bw_table_get_text (table, row, column);
        double number = bw_table_get_number (table, row, column);

        if (text != NULL)
          append_field (out, text, separator);
        else if (isfinite (number))
          g_string_append (out, bw_number_exact (number == 0 ? 0 : number).text);
        g_string_append_c (out, column + 1 < n_columns ? separator : '\n');
      }
}

static const char *
latex_symbol (gunichar c)
{
  static const char *const small[] = { "\\alpha",   "\\beta", "\\gamma",    "\\delta", "\\epsilon",
                                       "\\zeta",    "\\eta",  "\\theta",    "\\iota",  "\\kappa",
                                       "\\lambda",  "\\mu",   "\\nu",       "\\xi",    "o",
                                       "\\pi",      "\\rho",  "\\varsigma", "\\sigma", "\\tau",
                                       "\\upsilon", "\\phi",  "\\chi",      "\\psi",   "\\omega" };
  static const char *const capital[] = { "A",       "B",    "\\Gamma", "\\Delta",  "E",       "Z", "H",
                                         "\\Theta", "I",    "K",       "\\Lambda", "M",       "N", "\\Xi",
                                         "O",       "\\Pi", "P",       NULL,       "\\Sigma", "T", "\\Upsilon",
                                         "\\Phi",   "X",    "\\Psi",   "\\Omega" };
  static const struct
  {
    gunichar c;
    const char *symbol;
  } others[] = {
    { U'−', "-" },     { U'×', "\\times" }, { U'·', "\\cdot" },      { U'′', "'" },     { U'≥', "\\geq" },
    { U'≤', "\\leq" }, { U'±', "\\pm" },    { U'∞', "\\infty" },     { U'ℓ', "\\ell" }, { '<', "<" },
    { '>', ">" },      { '|', "|" },        { '\\', "\\backslash" },
  };

  if (c >= U'α' && c <= U'ω')
    return small[c - U'α'];
  if (c >= U'Α' && c <= U'Ω')
    return capital[c - U'Α'];
  for (guint i = 0; i < G_N_ELEMENTS (others); i++)
    if (others[i].c == c)
      return others[i].symbol;
  return NULL;
}

static const char *
latex_accent (gunichar c)
{
  return c == 0x302 ? "hat" : c == 0x303 ? "tilde" : c == 0x304 ? "bar" : NULL;
}

static void
append_latex_character (GString *out, gunichar c, const char *accent)
{
  const char *symbol = latex_symbol (c);

  if (accent != NULL && symbol != NULL)
    g_string_append_printf (out, "$\\%s{%s}$", accent, symbol);
  else if (accent != NULL && c < 0x80 && g_ascii_isalnum (c))
    g_string_append_printf (out, "$\\%s{%c}$", accent, (char) c);
  else if (symbol != NULL)
    g_string_append_printf (out, "$%s$", symbol);
  else if (c >= U'₀' && c <= U'₉')
    g_string_append_printf (out, "\\textsubscript{%u}", c - U'₀');
  else if (c == U'–')
    g_string_append (out, "--");
  else if (c < 0x80 && strchr ("#$%&_{}", (char) c) != NULL)
    g_string_append_printf (out, "\\%c", (char) c);
  else if (c == '^' || c == '~')
    g_string_append_printf (out, "\\%c{}", (char) c);
  else if (latex_accent (c) == NULL)
    g_string_append_unichar (out, c < ' ' ? ' ' : c);
}

static void
append_latex_label (GString *out, const char *label)
{
  g_autofree char *valid = g_utf8_make_valid (label, -1);
  guint depth = 0;

  /* After the "\\" that ends a row, LaTeX would read these as its options. */
  if (*valid == '[' || *valid == '*')
    g_string_append (out, "{}");
  for (const char *c = valid; *c != '\0'; c = g_utf8_next_char (c))
    if ((*c == '_' || *c == '^') && c[1] == '{')
      {
        g_string_append (out, *c++ == '_' ? "\\textsubscript{" : "\\textsuperscript{");
        depth++;
      }
    else if (*c == '}' && depth > 0)
      {
        g_string_append_c (out, '}');
        depth--;
      }
    else
      append_latex_character (out, g_utf8_get_char (c), latex_accent (g_utf8_get_char (g_utf8_next_char (c))));
  while (depth-- > 0)
    g_string_append_c (out, '}');
}

static void
append_latex_number (GString *out, double number)
{
  char text[G_ASCII_DTOSTR_BUF_SIZE];
  char *exponent = strchr (
      g_ascii_formatd (text, sizeof text, "%." G_STRINGIFY (READING_DIGITS) "g", number == 0 ? 0 : number), 'e');

  if (exponent == NULL)
    g_string_append_printf (out, "$%s$", text);
  else
    g_string_append_printf (out, "$%.*s\\times10^{%d}$", (int) (exponent - text), text,
                            (int) g_ascii_strtoll (exponent + 1, NULL, 10));
}

static gboolean
holds_text (const BwTable *table, guint column)
{
  for (gsize row = 0; row < bw_table_n_rows (table); row++)
    if (bw_table_get_text (table, row, column) != NULL)
      return TRUE;
  return FALSE;
}

static void
format_latex (GString *out, const BwTable *table, const gsize *order)
{
  guint n_columns = bw_table_n_columns (table);

  g_string_append (out, "\\begin{tabular}{");
  for (guint column = 0; column < n_columns; column++)
    g_string_append_c (out, holds_text (table, column) ? 'l' : 'r');
  g_string_append (out, "}\n\\hline\n");
  for (guint column = 0; column < n_columns; column++)
    {
      append_latex_label (out, bw_table_get_label (table, column));
      g_string_append (out, column + 1 < n_columns ? " & " : " \\\\\n\\hline\n");
    }
  for (gsize i = 0; i < bw_table_n_rows (table); i++)
    for (guint column = 0; column < n_columns; column++)
      {
        gsize row = order != NULL ? order[i] : i;

        if (bw_table_get_text (table, row, column) != NULL)
          append_latex_label (out, bw_table_get_text (table, row, column));
        else if (isfinite (bw_table_get_number (table, row, column)))
          append_latex_number (out, bw_table_get_number (table, row, column));
        g_string_append (out, column + 1 < n_columns ? " & " : " \\\\\n");
      }
  g_string_append (out, "\\hline\n\\end{tabular}\n");
}

/* Line 0 holds the headings. */
static char *
reading_text (const BwTable *table, gsize line, guint column, const gsize *order)
{
  gsize row;
  double number;

  if (line == 0)
    return bw_label_to_plain (bw_table_get_label (table, column));
  row = order != NULL ? order[line - 1] : line - 1;
  number = bw_table_get_number (table, row, column);
  if (isfinite (number))
    return g_strdup (bw_number_rounded (number, READING_DIGITS).text);
  return bw_label_to_plain (bw_table_get_text (table, row, column));
}

static guint
text_width (const char *text)
{
  guint width = 0;

  for (; *text != '\0'; text = g_utf8_next_char (text))
    width += g_unichar_iswide (g_utf8_get_char (text)) ? 2 : !g_unichar_iszerowidth (g_utf8_get_char (text));
  return width;
}

static void
format_aligned (GString *out, const BwTable *table, const gsize *order)
{
  guint n_columns = bw_table_n_columns (table);
  g_autofree guint *widths = g_new0 (guint, n_columns);

  for (gsize line = 0; line <= bw_table_n_rows (table); line++)
    for (guint column = 0; column < n_columns; column++)
      {
        g_autofree char *text = reading_text (table, line, column, order);

        widths[column] = MAX (widths[column], text_width (text));
      }
  for (gsize line = 0; line <= bw_table_n_rows (table); line++)
    {
      for (guint column = 0; column < n_columns; column++)
        {
          g_autofree char *text = reading_text (table, line, column, order);

          g_string_append_printf (out, "%s%*s", text, (int) (widths[column] - text_width (text) + 2), "");
        }
      while (out->len > 0 && out->str[out->len - 1] == ' ')
        g_string_truncate (out, out->len - 1);
      g_string_append_c (out, '\n');
    }
}

char *
bw_table_format (const BwTable *table, BwTableFormat format, const gsize *order)
{
  GString *out = g_string_new (NULL);

  if (bw_table_n_columns (table) == 0)
    return g_string_free (out, FALSE);
  if (format == BW_TABLE_LATEX)
    format_latex (out, table, order);
  else if (format == BW_TABLE_TEXT)
    format_aligned (out, table, order);
  else
    format_separated (out, table, format == BW_TABLE_CSV ? ',' : '\t', order);
  return g_string_free (out, FALSE);
}
