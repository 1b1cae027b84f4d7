#include "fixes/bw-products.h"

#include "fixes/bw-factors.h"

#define MOST_TOKENS 1000 /* in an expression that is mended; it bounds the depth of the recursion */

/* Copies the text while it goes through one expression after another. */
typedef struct
{
  const BwOutline *outline;
  const BwOutlineStatement *statement;
  const GArray *tokens; /* of its expression, with the names split */
  const char *copied;   /* how far */
  GString *out;
} Writer;

static const BwToken *
token_at (const Writer *writer, gssize index)
{
  return bw_tokens_get (writer->tokens, index);
}

static BwNameRoles
roles_at (const Writer *writer, gssize index)
{
  g_autofree char *name = bw_token_text (token_at (writer, index));

  return bw_outline_get_roles (writer->outline, writer->statement, name);
}

static gboolean
has_comma (const Writer *writer, gssize open)
{
  const gssize close = bw_tokens_find_close (writer->tokens, open);

  for (gssize i = open + 1; i < close; i = bw_tokens_find_close (writer->tokens, i) + 1)
    if (bw_token_is (token_at (writer, i), ","))
      return TRUE;
  return FALSE;
}

/* Whether the name at @index is applied to the bracket after it: N(t − τ), or f(N) for an f that is yet to be
 * defined. Nobody puts brackets round a lone name to multiply it. */
static gboolean
is_applied (const Writer *writer, gssize index)
{
  const BwNameRoles roles = roles_at (writer, index);
  const BwToken *first = token_at (writer, index + 2), *second = token_at (writer, index + 3);

  if ((roles & BW_NAME_STATE) != 0)
    return bw_token_is (first, "t")
           && (bw_token_is (second, ")") || bw_token_is (second, "-") || bw_token_is (second, "+"));
  return roles == 0
         && (has_comma (writer, index + 1) || (first->kind == BW_TOKEN_NAME && bw_token_is (second, ")")));
}

/* Whether a sign is missing after the token at @index. A number never follows as a factor: in “N 2” it is more
 * likely a power that lost its place, and in “10 000” a group of digits. */
static gboolean
lacks_sign (const Writer *writer, gssize index)
{
  const BwToken *left = token_at (writer, index), *right = token_at (writer, index + 1);

  if (right->kind != BW_TOKEN_NAME && !bw_token_is (right, "(") && !bw_token_is (right, "[")
      && !bw_token_is (right, "√"))
    return FALSE;
  if (left->kind == BW_TOKEN_NAME)
    return (roles_at (writer, index) & BW_NAME_FUNCTION) == 0
           && !(bw_token_is (right, "(") && is_applied (writer, index));
  return left->kind == BW_TOKEN_NUMBER || left->kind == BW_TOKEN_SUPERSCRIPT || bw_token_is (left, ")")
         || bw_token_is (left, "]");
}

static gboolean
is_atom (const BwToken *token)
{
  return token->kind == BW_TOKEN_NAME || token->kind == BW_TOKEN_NUMBER;
}

/* The last token of the factor that begins at @index, with its argument and its power. */
static gssize
skip_factor (const Writer *writer, gssize index)
{
  const BwToken *token = token_at (writer, index);

  if (bw_token_is (token, "-"))
    return skip_factor (writer, index + 1);
  if (token->kind == BW_TOKEN_NAME && bw_token_is (token_at (writer, index + 1), "(")
      && !lacks_sign (writer, index))
    index++;
  index = bw_tokens_find_close (writer->tokens, index);
  if (token_at (writer, index + 1)->kind == BW_TOKEN_SUPERSCRIPT)
    return index + 1;
  return bw_token_is (token_at (writer, index + 1), "^") ? skip_factor (writer, index + 2) : index;
}

/* The last token of the factors from @index that touch each other, as in 2KS². */
static gssize
skip_touching (const Writer *writer, gssize index)
{
  gssize last = skip_factor (writer, index);

  while (is_atom (token_at (writer, last + 1)) && token_at (writer, last)->end == token_at (writer, last + 1)->start
         && lacks_sign (writer, last))
    last = skip_factor (writer, last + 1);
  return last;
}

static void
copy_to (Writer *writer, const char *at)
{
  g_string_append_len (writer->out, writer->copied, at - writer->copied);
  writer->copied = at;
}

static void write_tokens (Writer *writer, gssize first, gssize last);

static void
write_in_brackets (Writer *writer, gssize first, gssize last)
{
  copy_to (writer, token_at (writer, first)->start);
  g_string_append_c (writer->out, '(');
  write_tokens (writer, first, last);
  g_string_append_c (writer->out, ')');
}

/* Writes e^a as exp(a). Gives the last token written, or @index where there is no such power. */
static gssize
write_exponential (Writer *writer, gssize index, gssize limit)
{
  if (!bw_token_is (token_at (writer, index), "e") || !bw_token_is (token_at (writer, index + 1), "^")
      || roles_at (writer, index) != 0)
    return index;

  const gssize first = index + 2;
  const gboolean has_brackets = bw_token_is (token_at (writer, first), "(");
  const gssize last = has_brackets ? bw_tokens_find_close (writer->tokens, first) : skip_touching (writer, first);

  if (last > limit)
    return index;
  copy_to (writer, token_at (writer, index)->start);
  g_string_append (writer->out, "exp");
  writer->copied = token_at (writer, first)->start;
  if (has_brackets)
    write_tokens (writer, first, last);
  else
    write_in_brackets (writer, first, last);
  return last;
}

/* In print B/KS divides by both, though 1/2x is half of x. Gives the last token written, or @index. */
static gssize
write_divisor (Writer *writer, gssize index, gssize limit)
{
  if (!bw_token_is (token_at (writer, index - 1), "/") || !is_atom (token_at (writer, index))
      || (token_at (writer, index - 2)->kind == BW_TOKEN_NUMBER
          && token_at (writer, index)->kind == BW_TOKEN_NUMBER))
    return index;

  const gssize last = skip_touching (writer, index);

  if (last > limit || last == skip_factor (writer, index))
    return index;
  write_in_brackets (writer, index, last);
  return last;
}

static void
write_sign (Writer *writer, const char *next)
{
  g_string_append_c (writer->out, '*');
  while (writer->copied < next && *writer->copied == ' ')
    writer->copied++;
}

static void
write_tokens (Writer *writer, gssize first, gssize last)
{
  for (gssize i = first; i <= last; i++)
    {
      const gssize written = i > first ? write_divisor (writer, i, last) : i;

      i = written > i ? written : write_exponential (writer, i, last);
      copy_to (writer, token_at (writer, i)->end);
      if (i < last && lacks_sign (writer, i))
        write_sign (writer, token_at (writer, i + 1)->start);
    }
}

/* In “rB B” and “rB*B” the first B is a subscript, so rB is one name wherever it stands. */
static void
keep_subscripted_names (BwOutline *outline, const GArray *tokens)
{
  for (gssize i = 0; i < tokens->len; i++)
    {
      const BwToken *token = bw_tokens_get (tokens, i);
      const BwToken *next = bw_tokens_get (tokens, i + 1 + bw_token_is (bw_tokens_get (tokens, i + 1), "*"));

      if (token->kind != BW_TOKEN_NAME || next->kind != BW_TOKEN_NAME)
        continue;

      g_autofree char *name = bw_token_text (token), *factor = bw_token_text (next);

      if (g_str_has_suffix (name, factor) && bw_outline_get_roles (outline, NULL, name) == 0)
        bw_outline_add_roles (outline, name, BW_NAME_DECLARED);
    }
}

char *
bw_products_insert (const char *text, BwNameReading reading)
{
  g_autoptr (BwOutline) outline = bw_outline_new (text);
  Writer writer = { .outline = outline, .copied = text, .out = g_string_new (NULL) };

  for (guint i = 0; i < outline->statements->len; i++)
    keep_subscripted_names (outline, g_array_index (outline->statements, BwOutlineStatement, i).tokens);
  for (guint i = 0; i < outline->statements->len; i++)
    {
      const BwOutlineStatement *statement = &g_array_index (outline->statements, BwOutlineStatement, i);
      g_autoptr (GArray) tokens = g_array_new (FALSE, FALSE, sizeof (BwToken));

      if (statement->tokens->len > MOST_TOKENS)
        continue;
      for (gssize k = 0; k < statement->tokens->len; k++)
        if (reading == BW_NAMES_SPLIT && bw_tokens_get (statement->tokens, k)->kind == BW_TOKEN_NAME)
          bw_factors_split (outline, statement, k, tokens);
        else
          g_array_append_vals (tokens, bw_tokens_get (statement->tokens, k), 1);
      writer.statement = statement;
      writer.tokens = tokens;
      write_tokens (&writer, 0, (gssize) tokens->len - 1);
    }
  return g_string_free (g_string_append (writer.out, writer.copied), FALSE);
}

gboolean
bw_products_have_signs (const char *text)
{
  BwLexer lexer;

  bw_lexer_init (&lexer, text);
  while (lexer.token.kind != BW_TOKEN_END && *lexer.token.start != '*')
    bw_lexer_next (&lexer);
  return lexer.token.kind != BW_TOKEN_END;
}
