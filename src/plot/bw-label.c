#include "plot/bw-label-private.h"

#include <string.h>

/* Deeper scripts are shown as they were typed. */
#define MAX_DEPTH 4

typedef void (*WriteFunc) (GString *out, const char *text, const char *end, int depth);

const char *
bw_label_find_script_end (const char *text, const char *end, int depth)
{
  if (depth >= MAX_DEPTH || end - text < 3 || (text[0] != '_' && text[0] != '^') || text[1] != '{')
    return NULL;
  int open = 0;
  for (const char *c = text + 1; c < MIN (end, text + 256); c++)
    {
      open += (*c == '{') - (*c == '}');
      if (open == 0)
        return c;
    }
  return NULL;
}

static void
write_markup (GString *out, const char *text, const char *end, int depth)
{
  for (const char *c = text; c < end; c++)
    {
      const char *close = bw_label_find_script_end (c, end, depth);
      if (close != NULL)
        {
          /* With <sub> and <sup>, Pango 1.50 warns of leftover font scales when a label is wrapped or cut short. */
          g_string_append_printf (out, "<span size='smaller' rise='%d'>", *c == '_' ? -2400 : 4200);
          write_markup (out, c + 2, close, depth + 1);
          g_string_append (out, "</span>");
          c = close;
        }
      else if (strchr ("<>&'\"", *c) != NULL)
        g_string_append_printf (out, "&#%d;", *c);
      else
        g_string_append_c (out, g_ascii_iscntrl (*c) && *c != '\n' ? ' ' : *c);
    }
}

/* Appends @script in Unicode's small characters, or nothing if one is lacking. */
static gboolean
append_small (GString *out, const char *script, gboolean raised)
{
  const char *plain = raised ? "0123456789+-−=()nim" : "0123456789+-−=()nmijk";
  const char *small = raised ? "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁼⁽⁾ⁿⁱᵐ" : "₀₁₂₃₄₅₆₇₈₉₊₋₋₌₍₎ₙₘᵢⱼₖ";
  gsize start = out->len;
  for (const char *c = script; *c != '\0'; c = g_utf8_next_char (c))
    {
      const char *found = g_utf8_strchr (plain, -1, g_utf8_get_char (c));
      if (found == NULL)
        {
          g_string_truncate (out, start);
          return FALSE;
        }
      g_string_append_unichar (
          out, g_utf8_get_char (g_utf8_offset_to_pointer (small, g_utf8_pointer_to_offset (plain, found))));
    }
  return TRUE;
}

static void
write_plain (GString *out, const char *text, const char *end, int depth)
{
  for (const char *c = text; c < end; c++)
    {
      const char *close = bw_label_find_script_end (c, end, depth);
      if (close == NULL)
        {
          g_string_append_c (out, *c);
          continue;
        }
      g_autoptr (GString) script = g_string_new (NULL);
      write_plain (script, c + 2, close, depth + 1);
      if (!append_small (out, script->str, *c == '^'))
        {
          gboolean compound = strpbrk (script->str, " +-*/^") != NULL || strstr (script->str, "−") != NULL;
          g_string_append_printf (out, compound ? "%c(%s)" : "%c%s", *c, script->str);
        }
      c = close;
    }
}

static char *
convert (const char *label, WriteFunc write)
{
  g_autofree char *valid = g_utf8_make_valid (label != NULL ? label : "", -1);
  GString *out = g_string_new (NULL);
  write (out, valid, valid + strlen (valid), 0);
  return g_string_free (out, FALSE);
}

char *
bw_label_to_markup (const char *label)
{
  return convert (label, write_markup);
}

char *
bw_label_to_plain (const char *label)
{
  return convert (label, write_plain);
}
