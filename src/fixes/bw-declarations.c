#include "fixes/bw-declarations.h"

#include "base/bw-number.h"
#include "fixes/bw-outline.h"

#include <glib/gi18n.h>

/* What a parameter seems to be, from where it stands. A later kind overrules an earlier one. */
typedef enum
{
  KIND_GAIN,
  KIND_LOSS,  /* first met in a term that is subtracted */
  KIND_SCALE, /* a divisor, as a carrying capacity is */
  KIND_DIFFUSION,
  KIND_EXPONENT,
  KIND_DELAY,
  KIND_STATE,
  N_KINDS
} Kind;

#define N_VALUES 4

/* Gains exceed losses, so that a population lives. Names of one kind take turns, because equal rates and equal
 * starts often make a degenerate model; no state starts at 1, which is so often an equilibrium. */
static const double values[N_KINDS][N_VALUES] = {
  [KIND_GAIN] = { 1, 0.8, 0.9, 0.7 },    [KIND_LOSS] = { 0.5, 0.2, 0.3, 0.4 }, [KIND_SCALE] = { 10, 8, 12, 6 },
  [KIND_DIFFUSION] = { 0.1, 1, 0.5, 2 }, [KIND_EXPONENT] = { 2, 2, 2, 2 },     [KIND_DELAY] = { 2, 1, 3, 1.5 },
  [KIND_STATE] = { 0.6, 0.3, 0.2, 0.4 },
};

/* A map's gain is a factor, and must exceed 1. Sweeping to twice this reaches the chaos of the classic maps. */
#define MAP_GAIN 2

typedef struct
{
  char *name;
  Kind kind;
} Missing;

typedef struct
{
  BwOutline *outline;
  GArray *missing; /* of Missing */
  gboolean has_diffusion;
} Search;

static void
clear_missing (gpointer data)
{
  g_free (((Missing *) data)->name);
}

static void
note (Search *search, const BwOutlineStatement *statement, const char *name, Kind kind)
{
  for (guint i = 0; i < search->missing->len; i++)
    {
      Missing *known = &g_array_index (search->missing, Missing, i);

      if (kind > MAX (known->kind, KIND_LOSS) && g_str_equal (known->name, name))
        known->kind = kind;
    }
  if ((bw_outline_get_roles (search->outline, statement, name) & BW_NAME_DECLARED) != 0)
    return;
  g_array_append_vals (search->missing, &(Missing){ .name = g_strdup (name), .kind = kind }, 1);
  bw_outline_add_roles (search->outline, name, BW_NAME_DECLARED);
}

static Kind
guess_kind (const GArray *tokens, gssize index, gboolean is_subtracted)
{
  const BwToken *before = bw_tokens_get (tokens, index - 1);

  if (bw_token_is (before, "-") && bw_token_is (bw_tokens_get (tokens, index - 2), "t"))
    return KIND_DELAY;
  if (bw_token_is (before, "^"))
    return KIND_EXPONENT;
  if (bw_token_is (bw_tokens_get (tokens, index + 2), "laplacian"))
    return KIND_DIFFUSION;
  if (bw_token_is (before, "/"))
    return KIND_SCALE;
  return is_subtracted ? KIND_LOSS : KIND_GAIN;
}

static void
find_parameters (Search *search, const BwOutlineStatement *statement)
{
  gboolean is_subtracted = FALSE;

  for (gssize i = 0; i < statement->tokens->len; i++)
    {
      const BwToken *token = bw_tokens_get (statement->tokens, i);

      if (bw_token_is (token, "+") || bw_token_is (token, "-"))
        is_subtracted = bw_token_is (token, "-");
      if (token->kind != BW_TOKEN_NAME || bw_token_is (bw_tokens_get (statement->tokens, i + 1), "("))
        continue;

      g_autofree char *name = bw_token_text (token);

      note (search, statement, name, guess_kind (statement->tokens, i, is_subtracted));
    }
}

static gboolean
has_laplacian (const BwOutline *outline)
{
  for (guint i = 0; i < outline->statements->len; i++)
    {
      const GArray *tokens = g_array_index (outline->statements, BwOutlineStatement, i).tokens;

      for (gssize k = 0; k < tokens->len; k++)
        if (bw_token_is (bw_tokens_get (tokens, k), "laplacian"))
          return TRUE;
    }
  return FALSE;
}

/* A state in space starts uneven, or no pattern could ever grow. */
static void
write_declarations (const Search *search, gboolean states, GString *out, GPtrArray *names)
{
  guint turns[N_KINDS] = { 0 };

  for (guint i = 0; i < search->missing->len; i++)
    {
      const Missing *missing = &g_array_index (search->missing, Missing, i);
      double value = values[missing->kind][turns[missing->kind]++ % N_VALUES];

      if ((missing->kind == KIND_STATE) != states)
        continue;
      if (missing->kind == KIND_GAIN && search->outline->has_next)
        value *= MAP_GAIN;
      g_string_append_printf (out, "%s %s = %s%s\n", states ? "state" : "param", missing->name,
                              bw_number_exact (value).text,
                              states && search->has_diffusion ? " + 0.1*exp(-x^2)" : "");
      g_ptr_array_add (names, g_strdup (missing->name));
    }
}

char *
bw_declarations_add (const char *text, GPtrArray *names)
{
  g_autoptr (BwOutline) outline = bw_outline_new (text);
  g_autoptr (GArray) missing = g_array_new (FALSE, FALSE, sizeof (Missing));
  Search search = { .outline = outline, .missing = missing, .has_diffusion = has_laplacian (outline) };
  const gboolean needs_domain =
      search.has_diffusion && !outline->has_domain && bw_outline_get_roles (outline, NULL, "x") == 0;
  const char *first_equation = NULL;

  g_array_set_clear_func (missing, clear_missing);
  search.has_diffusion &= needs_domain || outline->has_domain;
  if (needs_domain)
    bw_outline_add_roles (outline, "x", BW_NAME_DECLARED);
  for (guint i = 0; i < outline->statements->len; i++)
    {
      const BwOutlineStatement *statement = &g_array_index (outline->statements, BwOutlineStatement, i);

      if (statement->state != NULL)
        note (&search, NULL, statement->state, KIND_STATE);
      if (statement->state != NULL && first_equation == NULL)
        first_equation = statement->start;
    }
  for (guint i = 0; i < outline->statements->len; i++)
    if (!g_array_index (outline->statements, BwOutlineStatement, i).is_constant)
      find_parameters (&search, &g_array_index (outline->statements, BwOutlineStatement, i));
  if (first_equation == NULL || (missing->len == 0 && !needs_domain))
    return g_strdup (text);

  while (first_equation > text && first_equation[-1] != '\n' && first_equation[-1] != '\r')
    first_equation--;

  GString *out = g_string_new_len (text, first_equation - text);

  g_string_append_printf (out, "# %s\n", _ ("These values are guesses: put in your own."));
  write_declarations (&search, FALSE, out, names);
  write_declarations (&search, TRUE, out, names);
  if (needs_domain)
    {
      g_string_append (out, "domain x in [0, 10] neumann\n");
      g_ptr_array_add (names, g_strdup ("x"));
    }
  return g_string_free (g_string_append (out, first_equation), FALSE);
}
