/* Joins continued lines and writes out arrays. As in XPPAUT, an index is replaced as text. */
#include "xppaut/bw-ode.h"

#include "base/bw-limits.h"
#include "base/bw-number.h"

#include <glib/gi18n-lib.h>
#include <math.h>
#include <string.h>

#define MAX_LINES 100000
#define MAX_INDEX 1000000000

typedef struct
{
  BwOde *ode;
  gsize bytes;
  GArray *block; /* the lines of an open % block */
  gboolean in_block;
  int first, last;
} Splitter;

static char *
skip_fraction (char *text)
{
  if (text[0] == '.' && g_ascii_isdigit (text[1]))
    text += 1 + strspn (text + 1, "0123456789");
  return text + strspn (text, " ");
}

/* Finds "[first..last]", and returns where it starts. XPPAUT also takes "[1...3]" and "[1.0..3.0]". */
static const char *
find_range (const char *text, int *first, int *last)
{
  for (const char *open = strchr (text, '['); open; open = strchr (open + 1, '['))
    {
      char *dots, *end;
      gint64 from = g_ascii_strtoll (open + 1, &dots, 10);
      if (dots == open + 1)
        continue;
      dots = skip_fraction (dots);
      if (strspn (dots, ".") < 2)
        continue;
      const char *second = dots + strspn (dots, ".");
      gint64 to = g_ascii_strtoll (second, &end, 10);
      if (end == second || *skip_fraction (end) != ']')
        continue;
      *first = (int) CLAMP (from, -MAX_INDEX, MAX_INDEX);
      *last = (int) CLAMP (to, -MAX_INDEX, MAX_INDEX);
      return open;
    }
  return NULL;
}

static double
index_value (const BwExpr *expr, double j)
{
  if (expr->kind == BW_EXPR_NUMBER)
    return expr->value;
  if (expr->kind == BW_EXPR_NAME)
    return g_ascii_strcasecmp (expr->name, "j") == 0 ? j : NAN;
  if (expr->kind == BW_EXPR_CALL)
    return NAN;
  return bw_op_evaluate (expr->op, index_value (expr->operands[0], j),
                         expr->n_operands > 1 ? index_value (expr->operands[1], j) : 0, 0);
}

/* XPPAUT understands [3], [j], [j+3], [j-3] and [j*3]. */
static gboolean
is_simple_index (const char *index)
{
  if (*index == 'j')
    index += 1 + strspn (index + 1, " ");
  index += *index && strchr ("+-*", *index);
  return index[strspn (index, "0123456789 ")] == '\0';
}

static double
evaluate_index (BwOde *ode, const char *index, double j)
{
  if (strstr (index, "..") || g_str_equal (index, "j"))
    return j;
  const BwExpr *expr = bw_ode_parse_formula (ode, index, NULL);
  double value = expr ? index_value (expr, j) : NAN;
  if (value != floor (value) && !strpbrk (index, "jJ"))
    {
      if (g_error_matches (ode->error, BW_ERROR, BW_ERROR_SYNTAX))
        g_clear_error (&ode->error);
      value = (double) g_ascii_strtoll (index, NULL, 10);
      bw_ode_notice (ode,
                     _ ("Square brackets hold an index, so XPPAUT reads “[%s]” as %s. The model does the same."),
                     index, bw_number_exact (value).text);
    }
  else if (!is_simple_index (index))
    bw_ode_notice_misreading (ode, index);
  return value;
}

static gboolean
append_index (BwOde *ode, GString *out, const char *index, double j)
{
  double value = evaluate_index (ode, index, j);
  if (!(fabs (value) < G_MAXINT) || value != floor (value))
    return bw_ode_fail (ode, BW_ERROR_SYNTAX,
                        _ ("“[%s]” is not an index: it takes whole numbers, and j inside an array"), index);
  g_string_append_printf (out, "%d", (int) value);
  return TRUE;
}

static gboolean
fail_too_long (BwOde *ode)
{
  return bw_ode_fail (ode, BW_ERROR_LIMIT,
                      _ ("With its arrays written out, the file has more than %d lines or %d MiB"), MAX_LINES,
                      BW_MAX_MODEL_BYTES >> 20);
}

static gboolean
add_line (Splitter *splitter, const char *text, gboolean from_array)
{
  BwOde *ode = splitter->ode;
  splitter->bytes += strlen (text);
  if (ode->lines->len == MAX_LINES || splitter->bytes > BW_MAX_MODEL_BYTES)
    return fail_too_long (ode);
  BwOdeLine line = { ode->line, bw_ode_keep (ode, g_strdup (text)), from_array };
  g_array_append_val (ode->lines, line);
  return TRUE;
}

/* @j is NaN outside an array. */
static gboolean
add_indexed (Splitter *splitter, const char *text, double j)
{
  g_autoptr (GString) out = g_string_new (NULL);
  for (const char *p = text; *p; p++)
    if (*p != '[')
      g_string_append_c (out, *p);
    else
      {
        const char *close = strchr (p, ']');
        if (!close)
          return bw_ode_fail (splitter->ode, BW_ERROR_SYNTAX, _ ("A “[” is not closed"));
        g_autofree char *index = g_strndup (p + 1, close - p - 1);
        if (!append_index (splitter->ode, out, index, j))
          return FALSE;
        p = close;
      }
  return add_line (splitter, out->str, !isnan (j) && !splitter->in_block);
}

static gboolean
close_block (Splitter *splitter)
{
  const int steps = ABS (splitter->last - splitter->first), direction = splitter->last < splitter->first ? -1 : 1;
  if ((gint64) steps * splitter->block->len > MAX_LINES)
    return fail_too_long (splitter->ode);
  for (int step = 0; step <= steps && splitter->block->len > 0; step++)
    for (guint i = 0; i < splitter->block->len; i++)
      {
        const BwOdeLine *line = &g_array_index (splitter->block, BwOdeLine, i);
        splitter->ode->line = line->number;
        if (!add_indexed (splitter, line->text, splitter->first + direction * step))
          return FALSE;
      }
  g_array_set_size (splitter->block, 0);
  splitter->in_block = FALSE;
  return TRUE;
}

static gboolean
has_integral (const char *text)
{
  g_autofree char *lower = g_ascii_strdown (text, -1);
  for (const char *p = lower; (p = strstr (p, "int")); p++)
    {
      gboolean whole = p == lower || !(g_ascii_isalnum (p[-1]) || p[-1] == '_');
      const char *after = p + 3 + strspn (p + 3, " ");
      if (*after == '[')
        after += 1 + strspn (after + 1, "0123456789.] ");
      if (whole && *after == '{')
        return TRUE;
    }
  return FALSE;
}

static gboolean
take_line (Splitter *splitter, char *text)
{
  BwOde *ode = splitter->ode;
  if (g_str_has_prefix (text, "#include "))
    return bw_ode_refuse (ode, _ ("including another file"), "#include");
  if (*text == '#' || *text == '"')
    return splitter->in_block || add_line (splitter, text, FALSE);
  text[strcspn (text, "#")] = '\0';
  if (*g_strstrip (text) == '\0')
    return TRUE;
  if (has_integral (text))
    return bw_ode_refuse (ode, _ ("Volterra integrals"), "int");
  if (*text == '%')
    {
      if (!close_block (splitter))
        return FALSE;
      splitter->in_block = find_range (text, &splitter->first, &splitter->last) != NULL;
      return TRUE;
    }
  BwOdeLine line = { ode->line, bw_ode_keep (ode, g_strdup (text)), TRUE };
  if (splitter->in_block)
    {
      g_array_append_val (splitter->block, line);
      return TRUE;
    }
  if (!find_range (text, &splitter->first, &splitter->last))
    return add_indexed (splitter, text, NAN);
  if (strstr (text, "..."))
    bw_ode_notice (ode, _ ("As in XPPAUT, three dots in an index are read as two."));
  g_array_append_val (splitter->block, line);
  return close_block (splitter);
}

/* Any word that starts with d and defines nothing ends the file. */
static gboolean
is_done (const char *text)
{
  gsize word = strcspn (text, " =('/[#");
  char next = text[word + strspn (text + word, " ")];
  return g_ascii_tolower (*text) == 'd' && (next == '\0' || !strchr ("=('/[", next));
}

/* Word processors and PDF readers put these in place of the plain signs. */
static void
append_plain (GString *line, const char *text, gsize length)
{
  for (const char *p = text; p < text + length; p = g_utf8_next_char (p))
    {
      gunichar c = g_utf8_get_char (p);
      if (g_unichar_isspace (c))
        g_string_append (line, line->len > 0 ? " " : "");
      else if (c == U'−' || c == U'–')
        g_string_append_c (line, '-');
      else if (c == U'′' || c == U'’')
        g_string_append_c (line, '\'');
      else if (c == U'×' || c == U'·')
        g_string_append_c (line, '*');
      else
        g_string_append_unichar (line, c);
    }
}

gboolean
bw_ode_split_lines (BwOde *ode, const char *text)
{
  g_autoptr (GArray) block = g_array_new (FALSE, FALSE, sizeof (BwOdeLine));
  g_autoptr (GString) line = g_string_new (NULL);
  Splitter splitter = { .ode = ode, .block = block };
  for (guint number = 1; *text; number++)
    {
      gsize length = strcspn (text, "\n"), start = line->len;
      if (start == 0)
        ode->line = number;
      append_plain (line, text, length);
      text += length + (text[length] == '\n');
      /* A whole line of comment continues too, so that one # takes out a whole statement. */
      gsize stop = start + strcspn (line->str + start, line->str[0] == '#' ? "\\" : "\\#");
      if (line->str[0] == '#' && line->str[stop] == '\\')
        bw_ode_notice (ode, _ ("As in XPPAUT, a backslash continues this comment over the next line."));
      if (line->str[stop] == '\\')
        {
          g_string_truncate (line, stop);
          if (*text)
            continue;
        }
      if (is_done (line->str))
        {
          if (g_ascii_strncasecmp (line->str, "done", strcspn (line->str, " #")) != 0)
            bw_ode_notice (
                ode,
                _ ("XPPAUT takes any word that starts with “d” for “done”, so the rest of the file was skipped."));
          break;
        }
      if (!take_line (&splitter, line->str))
        return FALSE;
      g_string_truncate (line, 0);
    }
  return close_block (&splitter);
}
