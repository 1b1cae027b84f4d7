#include "text/bw-sheet.h"

#include "base/bw-error.h"
#include "base/bw-limits.h"

#include <glib/gi18n-lib.h>
#include <string.h>

#define SAMPLE_BYTES 65536

typedef struct
{
  BwSheet *sheet;
  const char *at;
  char *out;
  guint line;
  guint open_quote; /* the line of a quote that is never closed */
} Splitter;

static gboolean
is_blank (char c, char separator)
{
  return c == ' ' || (c == '\t' && separator != '\t');
}

static gboolean
ends_cell (char c, char separator)
{
  return c == '\0' || c == '\n' || c == separator || (separator == ' ' && c == '\t');
}

static void
read_quoted (Splitter *s)
{
  guint line = s->line;
  for (s->at++; *s->at && (*s->at != '"' || *++s->at == '"'); s->at++)
    {
      s->line += *s->at == '\n';
      *s->out++ = *s->at == '\n' ? ' ' : *s->at;
      if (s->at[1] == '\0')
        s->open_quote = line;
    }
}

/* Returns whether the row goes on. */
static gboolean
read_cell (Splitter *s, gboolean in_comment)
{
  char separator = s->sheet->separator, *cell = s->out;
  while (is_blank (*s->at, separator))
    s->at++;
  if (*s->at == '"' && !in_comment)
    read_quoted (s);
  const char *at = s->at;
  char *out = s->out;
  while (!ends_cell (*at, separator))
    *out++ = *at++;
  s->at = at;
  s->out = out;
  gsize length = s->out - cell;
  *s->out++ = '\0';
  if (length > 0 && (g_ascii_isspace (cell[0]) || g_ascii_isspace (cell[length - 1])))
    length = strlen (g_strstrip (cell));
  if (length >= 2 && cell[0] == '\'' && cell[length - 1] == '\'')
    {
      cell[length - 1] = '\0';
      cell++;
    }
  guint8 kind = bw_cell_classify (cell);
  g_ptr_array_add (s->sheet->cells, cell);
  g_byte_array_append (s->sheet->kinds, &kind, 1);
  if (separator == ' ')
    s->at += strspn (s->at, " \t");
  if (*s->at == '\0' || *s->at == '\n')
    return FALSE;
  s->at += separator != ' ';
  return TRUE;
}

static void
read_row (Splitter *s)
{
  BwSheet *sheet = s->sheet;
  BwSheetRow row = { .line = s->line,
                     .first = sheet->cells->len,
                     .is_comment = *s->at == '#' && !g_str_has_prefix (s->at, "#N/A") };
  gboolean empty = TRUE, more;
  s->at += row.is_comment;
  do
    {
      more = read_cell (s, row.is_comment);
      empty &= *(const char *) sheet->cells->pdata[row.first + row.count++] == '\0';
    }
  while (more);
  if (!empty)
    g_array_append_val (sheet->rows, row);
  s->at += *s->at == '\n';
  s->line++;
}

static BwSheet *
split (const char *text, char separator, guint first_line, guint *open_quote)
{
  BwSheet *sheet = g_new (BwSheet, 1);
  *sheet = (BwSheet){ separator, g_malloc (strlen (text) + 2), g_ptr_array_new (), g_byte_array_new (),
                      g_array_new (FALSE, FALSE, sizeof (BwSheetRow)) };
  Splitter splitter = { sheet, text, sheet->buffer, first_line, 0 };
  while (*splitter.at)
    read_row (&splitter);
  *open_quote = splitter.open_quote;
  return sheet;
}

/* The right separator leaves the most cells that are values, and few that still hold another separator. */
static char
detect_separator (const char *text)
{
  g_autofree char *sample = g_strndup (text, SAMPLE_BYTES);
  const char *whole;
  g_utf8_validate (sample, -1, &whole);
  sample[whole - sample] = '\0';
  char best = '\t';
  int best_score = G_MININT;
  for (const char *separator = "\t;|, "; *separator; separator++)
    {
      guint open_quote;
      g_autoptr (BwSheet) sheet = split (sample, *separator, 1, &open_quote);
      int score = 0;
      for (guint row = 0; row < sheet->rows->len; row++)
        {
          int values = 0, unsplit = 0;
          for (guint c = 0; c < bw_sheet_row (sheet, row)->count; c++)
            {
              values += bw_sheet_has_value (sheet, row, c);
              unsplit += bw_sheet_kind (sheet, row, c) == BW_CELL_TEXT
                         && strpbrk (bw_sheet_cell (sheet, row, c), *separator == ' ' ? ";|," : "\t;|");
            }
          if (!bw_sheet_row (sheet, row)->is_comment && values > unsplit)
            score += values - unsplit;
        }
      if (score > best_score)
        {
          best = *separator;
          best_score = score;
        }
    }
  return best;
}

static gsize
count_cells (const char *text, char separator)
{
  gsize count = 0;
  for (const char *p = text; *p; p++)
    count += *p == '\n' || (ends_cell (*p, separator) && (separator != ' ' || !is_blank (p[1], ' ')));
  return count;
}

BwSheet *
bw_sheet_new (const char *text, char separator, GError **error)
{
  /* Spreadsheets take a first line such as "sep=;" as an instruction. */
  gboolean declared =
      g_ascii_strncasecmp (text, "sep=", 4) == 0 && text[4] && strchr ("\t;|, ", text[4]) && text[5] == '\n';
  if (!separator)
    separator = declared ? text[4] : detect_separator (text);
  if (count_cells (text, separator) > BW_MAX_DATA_CELLS)
    {
      g_set_error (error, BW_ERROR, BW_ERROR_LIMIT, _ ("The table has more than %d cells"), BW_MAX_DATA_CELLS);
      return NULL;
    }
  guint open_quote;
  g_autoptr (BwSheet) sheet = split (declared ? text + 6 : text, separator, declared ? 2 : 1, &open_quote);
  if (open_quote == 0)
    return g_steal_pointer (&sheet);
  g_set_error (error, BW_ERROR, BW_ERROR_SYNTAX, _ ("The quotation mark on line %u is never closed"), open_quote);
  return NULL;
}

void
bw_sheet_free (BwSheet *sheet)
{
  g_free (sheet->buffer);
  g_ptr_array_unref (sheet->cells);
  g_byte_array_unref (sheet->kinds);
  g_array_unref (sheet->rows);
  g_free (sheet);
}
