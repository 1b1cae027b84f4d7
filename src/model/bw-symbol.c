#include "model/bw-symbol.h"

#include <string.h>

#define LONGEST_COMPARED 64

/* The Greek letters that differ from Latin ones. */
static const struct
{
  const char *name;
  gunichar letter;
} greek[] = {
  { "alpha", 0x3b1 },  { "beta", 0x3b2 },   { "gamma", 0x3b3 }, { "delta", 0x3b4 },   { "epsilon", 0x3b5 },
  { "zeta", 0x3b6 },   { "eta", 0x3b7 },    { "theta", 0x3b8 }, { "iota", 0x3b9 },    { "kappa", 0x3ba },
  { "lambda", 0x3bb }, { "mu", 0x3bc },     { "nu", 0x3bd },    { "xi", 0x3be },      { "pi", 0x3c0 },
  { "rho", 0x3c1 },    { "sigma", 0x3c3 },  { "tau", 0x3c4 },   { "upsilon", 0x3c5 }, { "phi", 0x3c6 },
  { "chi", 0x3c7 },    { "psi", 0x3c8 },    { "omega", 0x3c9 }, { "Gamma", 0x393 },   { "Delta", 0x394 },
  { "Theta", 0x398 },  { "Lambda", 0x39b }, { "Xi", 0x39e },    { "Pi", 0x3a0 },      { "Sigma", 0x3a3 },
  { "Phi", 0x3a6 },    { "Psi", 0x3a8 },    { "Omega", 0x3a9 },
};

static const struct
{
  const char *name;
  const char *mark;
} accents[] = {
  { "hat", "\u0302" },
  { "bar", "\u0304" },
  { "tilde", "\u0303" },
  { "star", "*" },
};

static void
append_word (GString *out, const char *word, gsize length)
{
  for (guint i = 0; i < G_N_ELEMENTS (greek); i++)
    if (strlen (greek[i].name) == length && strncmp (word, greek[i].name, length) == 0)
      {
        g_string_append_unichar (out, greek[i].letter);
        return;
      }
  g_string_append_len (out, word, (gssize) length);
}

static void
append_subscript (GString *out, const char *text)
{
  if (text[strspn (text, "0123456789")] == '\0')
    {
      for (; *text != '\0'; text++)
        g_string_append_unichar (out, 0x2080 + (gunichar) (*text - '0'));
      return;
    }
  for (guint i = 0; i < G_N_ELEMENTS (accents); i++)
    if (g_str_equal (text, accents[i].name) && g_utf8_strlen (out->str, -1) == 1)
      {
        g_string_append (out, accents[i].mark);
        return;
      }
  g_string_append (out, "_{");
  for (gsize length; *text != '\0'; text += length + (text[length] == '_'))
    {
      length = strcspn (text, "_");
      append_word (out, text, length);
      if (text[length] == '_')
        g_string_append_c (out, ',');
    }
  g_string_append_c (out, '}');
}

char *
bw_symbol_from_name (const char *name)
{
  GString *out = g_string_new (NULL);
  gsize head = strcspn (name, "_"), letters = head;

  if (head == 0 || (name[head] == '_' && name[head + 1] == '\0'))
    return g_string_free (g_string_append (out, name), FALSE);
  while (letters > 1 && g_ascii_isdigit (name[letters - 1]))
    letters--;
  append_word (out, name, letters);
  /* A word such as growth_rate is not a symbol with a subscript. */
  if (name[head] == '_' && g_utf8_strlen (out->str, -1) > 3)
    return g_string_free (g_string_assign (out, name), FALSE);
  append_subscript (out, name + letters + (letters == head && name[head] == '_'));
  return g_string_free (out, FALSE);
}

char *
bw_symbol_spell (const char *name)
{
  /* Compatibility forms fold subscript digits, µ, ϕ and the italic letters of typeset mathematics. */
  g_autofree char *folded = g_utf8_normalize (name, -1, G_NORMALIZE_NFKC);
  GString *out = g_string_new (NULL);

  for (const char *c = folded != NULL ? folded : ""; *c != '\0'; c = g_utf8_next_char (c))
    {
      guint i = 0;

      while (i < G_N_ELEMENTS (greek) && greek[i].letter != g_utf8_get_char (c))
        i++;
      if (i < G_N_ELEMENTS (greek))
        g_string_append (out, greek[i].name);
      else
        g_string_append_unichar (out, g_utf8_get_char (c));
    }
  return g_string_free (out, FALSE);
}

/* Edits, in halves: a change of case costs one; any other change, or a swap of neighbours, two. */
static guint
distance (const char *a, const char *b)
{
  guint cost[LONGEST_COMPARED + 1][LONGEST_COMPARED + 1];
  const guint n = MIN (strlen (a), LONGEST_COMPARED), m = MIN (strlen (b), LONGEST_COMPARED);

  for (guint i = 0; i <= n; i++)
    for (guint j = 0; j <= m; j++)
      {
        guint change;

        cost[i][j] = 2 * (i + j);
        if (i == 0 || j == 0)
          continue;
        change = (a[i - 1] != b[j - 1]) + (g_ascii_tolower (a[i - 1]) != g_ascii_tolower (b[j - 1]));
        cost[i][j] = MIN (cost[i - 1][j - 1] + change, MIN (cost[i - 1][j], cost[i][j - 1]) + 2);
        if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
          cost[i][j] = MIN (cost[i][j], cost[i - 2][j - 2] + 2);
      }
  return cost[n][m];
}

const char *
bw_symbol_nearest (const char *name, const char *const *candidates)
{
  g_autofree char *spelled = bw_symbol_spell (name);
  const char *nearest = NULL;
  guint best = MAX (2, (guint) MIN (strlen (spelled), 8)) + 1;

  for (guint i = 0; candidates[i] != NULL && i < 20000; i++)
    {
      g_autofree char *candidate = bw_symbol_spell (candidates[i]);
      const guint edits = distance (spelled, candidate);

      if (edits < best)
        {
          best = edits;
          nearest = candidates[i];
        }
    }
  return nearest;
}
