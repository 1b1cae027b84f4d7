#include "fixes/bw-outline.h"

#include "model/bw-model.h"
#include "model/bw-symbol.h"

const BwToken *
bw_tokens_get (const GArray *tokens, gssize index)
{
  static const BwToken none = { .kind = BW_TOKEN_END };

  return index >= 0 && index < tokens->len ? &g_array_index (tokens, BwToken, index) : &none;
}

gssize
bw_tokens_find_close (const GArray *tokens, gssize open)
{
  gssize depth = 0;

  for (gssize i = open; i < tokens->len; i++)
    {
      const BwToken *token = bw_tokens_get (tokens, i);

      depth += bw_token_is (token, "(") || bw_token_is (token, "[");
      depth -= bw_token_is (token, ")") || bw_token_is (token, "]");
      if (depth == 0)
        return i;
    }
  return tokens->len;
}

void
bw_outline_add_roles (BwOutline *outline, const char *name, BwNameRoles roles)
{
  char *spelling = bw_symbol_spell (name);

  roles |= GPOINTER_TO_UINT (g_hash_table_lookup (outline->roles, spelling));
  g_hash_table_insert (outline->roles, spelling, GUINT_TO_POINTER (roles));
}

BwNameRoles
bw_outline_get_roles (const BwOutline *outline, const BwOutlineStatement *statement, const char *name)
{
  g_autofree char *spelling = bw_symbol_spell (name);
  const BwNameRoles roles = GPOINTER_TO_UINT (g_hash_table_lookup (outline->roles, spelling));

  if (statement != NULL && statement->arguments != NULL
      && g_strv_contains ((const char *const *) statement->arguments, name))
    return BW_NAME_DECLARED;
  return roles == 0 && bw_model_is_function (name) ? BW_NAME_DECLARED | BW_NAME_FUNCTION : roles;
}

static gssize
find (const GArray *line, const char *text)
{
  gssize i = 0;

  while (i < line->len && !bw_token_is (bw_tokens_get (line, i), text))
    i++;
  return i;
}

static char *
name_at (const GArray *line, gssize index)
{
  const BwToken *token = bw_tokens_get (line, index);

  return token->kind == BW_TOKEN_NAME ? bw_token_text (token) : NULL;
}

/* The state of a line that begins u′, du/dt, ∂u/∂t or next u; otherwise NULL. */
static char *
read_state (const GArray *line)
{
  const BwToken *first = bw_tokens_get (line, 0), *second = bw_tokens_get (line, 1);

  if (bw_token_is (second, "'"))
    return name_at (line, 0);
  if (bw_token_is (first, "∂") || bw_token_is (first, "next"))
    return name_at (line, 1);
  if (first->kind == BW_TOKEN_NAME && *first->start == 'd' && first->place.length > 1 && bw_token_is (second, "/"))
    return g_strndup (first->start + 1, first->end - first->start - 1);
  return NULL;
}

static GStrv
read_arguments (const GArray *line)
{
  g_autoptr (GPtrArray) names = g_ptr_array_new_null_terminated (1, g_free, TRUE);
  const gssize close = bw_tokens_find_close (line, 2);

  for (gssize i = 3; i < close; i++)
    if (bw_tokens_get (line, i)->kind == BW_TOKEN_NAME)
      g_ptr_array_add (names, name_at (line, i));
  return g_strdupv ((GStrv) names->pdata);
}

/* From @first up to a range, a description or @end. */
static GArray *
read_expression (const GArray *line, gssize first, gssize end)
{
  GArray *tokens = g_array_new (FALSE, FALSE, sizeof (BwToken));

  for (gssize i = first; i < end; i++)
    {
      const BwToken *token = bw_tokens_get (line, i);

      if (token->kind == BW_TOKEN_STRING
          || (bw_token_is (token, "in") && bw_token_is (bw_tokens_get (line, i + 1), "[")))
        break;
      g_array_append_vals (tokens, token, 1);
    }
  return tokens;
}

static gboolean
is_event (const GArray *line)
{
  const BwToken *keyword = bw_tokens_get (line, 0);

  return (bw_token_is (keyword, "every") || bw_token_is (keyword, "at") || bw_token_is (keyword, "when")
          || bw_token_is (keyword, "boundary"))
         && find (line, ":") < line->len;
}

/* Its timing and each of its updates are expressions of their own. */
static void
add_event (BwOutline *outline, const GArray *line)
{
  const gssize colon = find (line, ":");
  gssize first = bw_token_is (bw_tokens_get (line, 0), "boundary") ? colon + 1 : 1;

  for (gssize i = first; i <= line->len; i++)
    {
      const BwToken *token = bw_tokens_get (line, i);

      if (bw_token_is (token, "("))
        i = MIN (bw_tokens_find_close (line, i), (gssize) line->len - 1);
      else if (i > colon && bw_token_is (token, "="))
        first = i + 1;
      else if (i == line->len || i == colon || bw_token_is (token, i < colon ? "from" : ","))
        {
          const BwOutlineStatement part = { .start = bw_tokens_get (line, 0)->start,
                                            .tokens = read_expression (line, first, i) };

          g_array_append_val (outline->statements, part);
          first = i + 1;
        }
    }
}

static void
add_line (BwOutline *outline, const GArray *line)
{
  const BwToken *keyword = bw_tokens_get (line, 0);
  g_autofree char *name = name_at (line, 1);
  BwOutlineStatement statement = { .start = keyword->start,
                                   .state = read_state (line),
                                   .is_constant = bw_token_is (keyword, "param") && name != NULL };
  gssize first = find (line, "=") + 1, end = line->len;

  if (statement.state == NULL && is_event (line))
    {
      add_event (outline, line);
      return;
    }
  if (bw_token_is (keyword, "noise") && name != NULL)
    {
      bw_outline_add_roles (outline, name, BW_NAME_DECLARED);
      return;
    }
  if (statement.state != NULL)
    {
      bw_outline_add_roles (outline, statement.state, BW_NAME_STATE);
      outline->has_next |= bw_token_is (keyword, "next") && name != NULL;
    }
  else if (bw_token_is (keyword, "domain") && name != NULL)
    {
      bw_outline_add_roles (outline, name, BW_NAME_DECLARED);
      outline->has_domain = TRUE;
      first = find (line, "[") + 1;
      end = bw_tokens_find_close (line, first - 1);
      if (bw_token_is (bw_tokens_get (line, end + 2), "y") && bw_token_is (bw_tokens_get (line, end + 4), "["))
        {
          const BwOutlineStatement along_x = { .start = keyword->start,
                                               .tokens = read_expression (line, first, end) };

          g_array_append_val (outline->statements, along_x);
          bw_outline_add_roles (outline, "y", BW_NAME_DECLARED);
          first = end + 5;
          end = bw_tokens_find_close (line, first - 1);
        }
    }
  else if (name != NULL
           && (statement.is_constant || bw_token_is (keyword, "state") || bw_token_is (keyword, "let")))
    {
      if (bw_token_is (keyword, "let") && bw_token_is (bw_tokens_get (line, 2), "("))
        statement.arguments = read_arguments (line);
      bw_outline_add_roles (outline, name,
                            BW_NAME_DECLARED | (bw_token_is (keyword, "state") ? BW_NAME_STATE : 0)
                                | (statement.arguments != NULL ? BW_NAME_FUNCTION : 0));
    }
  else
    return;
  statement.tokens = read_expression (line, first, end);
  g_array_append_val (outline->statements, statement);
}

static void
clear_statement (gpointer data)
{
  BwOutlineStatement *statement = data;

  g_free (statement->state);
  g_strfreev (statement->arguments);
  g_array_unref (statement->tokens);
}

BwOutline *
bw_outline_new (const char *text)
{
  BwOutline *outline = g_new (BwOutline, 1);
  g_autoptr (GArray) line = g_array_new (FALSE, FALSE, sizeof (BwToken));
  BwLexer lexer;

  *outline = (BwOutline){ .statements = g_array_new (FALSE, FALSE, sizeof (BwOutlineStatement)),
                          .roles = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL) };
  g_array_set_clear_func (outline->statements, clear_statement);
  bw_outline_add_roles (outline, "t", BW_NAME_DECLARED);
  bw_outline_add_roles (outline, "pi", BW_NAME_DECLARED);
  for (bw_lexer_init (&lexer, text); lexer.token.kind != BW_TOKEN_END; bw_lexer_next (&lexer))
    if (lexer.token.kind == BW_TOKEN_NEWLINE)
      {
        add_line (outline, line);
        g_array_set_size (line, 0);
        lexer.open_brackets = 0; /* one that was left open must not join the later lines */
      }
    else
      g_array_append_val (line, lexer.token);
  add_line (outline, line);
  return outline;
}

void
bw_outline_free (BwOutline *outline)
{
  g_array_unref (outline->statements);
  g_hash_table_unref (outline->roles);
  g_free (outline);
}
