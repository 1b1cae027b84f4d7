#include "fixes/bw-factors.h"

#include "model/bw-symbol.h"

#define LONGEST_PRODUCT 48 /* bytes */
/* Papers put one or two coefficients before the states, as in eaNP. More unknown letters are a word. */
#define MOST_COEFFICIENTS 2

typedef struct
{
  const BwOutline *outline;
  const BwOutlineStatement *statement;
  const BwToken *name, *next;
} Splitter;

static BwNameRoles
roles_of (const Splitter *splitter, const char *start, const char *end)
{
  g_autofree char *name = g_strndup (start, end - start);

  return bw_outline_get_roles (splitter->outline, splitter->statement, name);
}

/* Whether the text is one letter, or spells a Greek one. */
static gboolean
is_letter (const char *start, const char *end)
{
  g_autofree char *name = g_strndup (start, end - start);
  g_autofree char *symbol = bw_symbol_from_name (name);

  return g_utf8_strlen (symbol, -1) == 1;
}

/* Past the digits, accents and subscript that belong to the letter before @at. */
static const char *
skip_subscript (const char *at, const char *end)
{
  const gboolean underscore = at < end && *at == '_';

  at += underscore;
  if (underscore && at < end && g_ascii_isupper (*at))
    at++;
  else if (underscore)
    while (at < end && g_unichar_islower (g_utf8_get_char (at)))
      at = g_utf8_next_char (at);
  for (; at < end; at = g_utf8_next_char (at))
    {
      const GUnicodeType type = g_unichar_type (g_utf8_get_char (at));

      if (type == G_UNICODE_LOWERCASE_LETTER || type == G_UNICODE_UPPERCASE_LETTER || *at == '_')
        break;
    }
  return at;
}

/* The end of the longest known name or letter at @start. A function can only stand last, before its bracket. */
static const char *
find_factor_end (const Splitter *splitter, const char *start)
{
  const char *const end = splitter->name->end;
  const char *longest = g_utf8_next_char (start);

  for (const char *at = longest; at < end;)
    {
      at = g_utf8_next_char (at);

      const BwNameRoles roles = roles_of (splitter, start, at);

      if ((roles & BW_NAME_FUNCTION) != 0 ? at == end && bw_token_is (splitter->next, "(")
                                          : roles != 0 || is_letter (start, at))
        longest = at;
    }
  return skip_subscript (longest, end);
}

/* Known names in any order, or a few new coefficients and then states. Time after a Greek letter, as in ωt, counts
 * as a state. */
static gboolean
is_product (const Splitter *splitter, const GArray *factors)
{
  guint unknown = 0, states = 0;

  for (guint i = 0; i < factors->len; i++)
    {
      const BwToken *factor = bw_tokens_get (factors, i);
      const BwNameRoles roles = roles_of (splitter, factor->start, factor->end);

      if (i + 1 == factors->len && bw_token_is (factor, "e") && bw_token_is (splitter->next, "^"))
        return TRUE;
      if (roles == 0 && (states > 0 || ++unknown > MOST_COEFFICIENTS))
        return FALSE;
      states += (roles & (BW_NAME_STATE | BW_NAME_FUNCTION)) != 0
                || (i > 0 && bw_token_is (factor, "t") && !g_ascii_isalnum (factor->start[-1]));
    }
  return unknown == 0 || states > 0;
}

void
bw_factors_split (const BwOutline *outline, const BwOutlineStatement *statement, gssize index, GArray *factors)
{
  const BwToken *name = bw_tokens_get (statement->tokens, index);
  const Splitter splitter = {
    .outline = outline, .statement = statement, .name = name, .next = bw_tokens_get (statement->tokens, index + 1)
  };
  g_autoptr (GArray) found = g_array_new (FALSE, FALSE, sizeof (BwToken));

  if (name->end - name->start <= LONGEST_PRODUCT && roles_of (&splitter, name->start, name->end) == 0)
    for (BwToken factor = *name; factor.start < name->end; factor.start = factor.end)
      {
        factor.end = find_factor_end (&splitter, factor.start);
        g_array_append_val (found, factor);
      }
  if (found->len > 1 && is_product (&splitter, found))
    g_array_append_vals (factors, found->data, found->len);
  else
    g_array_append_vals (factors, name, 1);
}
