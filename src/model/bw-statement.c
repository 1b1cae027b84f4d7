/* Parses the statements of a model. No keyword is reserved: the shape of a line tells an equation from the rest. */
#include "base/bw-error.h"
#include "model/bw-parser.h"
#include "model/bw-symbol.h"

#include <glib/gi18n.h>

static void
free_statement (gpointer data)
{
  BwStatement *statement = data;

  g_free (statement->name);
  g_strfreev (statement->arguments);
  bw_expr_free (statement->value);
  bw_expr_free (statement->lo);
  bw_expr_free (statement->hi);
  bw_expr_free (statement->y_lo);
  bw_expr_free (statement->y_hi);
  g_free (statement->value_text);
  g_free (statement->text);
  bw_expr_free (statement->from);
  g_clear_pointer (&statement->updates, g_array_unref);
  g_free (statement);
}

static char *
take (BwParser *parser, BwTokenKind kind)
{
  char *text;

  if (parser->error != NULL || parser->lexer.token.kind != kind)
    {
      bw_parser_fail (parser, kind == BW_TOKEN_NAME ? _ ("a name") : _ ("text in quotation marks"));
      return NULL;
    }
  text = bw_token_text (&parser->lexer.token);
  bw_parser_advance (parser);
  return text;
}

static void
parse_name (BwParser *parser, BwStatement *statement)
{
  statement->place = parser->lexer.token.place;
  statement->name = take (parser, BW_TOKEN_NAME);
}

static void
parse_value (BwParser *parser, BwStatement *statement)
{
  const char *start = parser->lexer.token.start;

  statement->value = bw_parser_expression (parser);
  if (statement->value != NULL)
    statement->value_text = g_strndup (start, parser->consumed - start);
}

static void
parse_range (BwParser *parser, BwExpr **lo, BwExpr **hi)
{
  bw_parser_expect (parser, "[");
  *lo = bw_parser_expression (parser);
  bw_parser_expect (parser, ",");
  *hi = bw_parser_expression (parser);
  bw_parser_expect (parser, "]");
}

static void
parse_arguments (BwParser *parser, BwStatement *statement)
{
  g_autoptr (GPtrArray) names = g_ptr_array_new ();

  do
    g_ptr_array_add (names, take (parser, BW_TOKEN_NAME));
  while (bw_parser_accept (parser, ","));
  g_ptr_array_add (names, NULL);
  statement->arguments = (GStrv) g_ptr_array_steal (names, NULL);
  bw_parser_expect (parser, ")");
}

static void
parse_definition (BwParser *parser, BwStatement *statement)
{
  parse_name (parser, statement);
  if (statement->kind == BW_STATEMENT_LET && bw_parser_accept (parser, "("))
    parse_arguments (parser, statement);
  bw_parser_expect (parser, "=");
  parse_value (parser, statement);
  if (statement->kind == BW_STATEMENT_NEXT)
    return;
  if (statement->kind != BW_STATEMENT_LET && bw_parser_accept (parser, "in"))
    parse_range (parser, &statement->lo, &statement->hi);
  if (parser->lexer.token.kind == BW_TOKEN_STRING)
    statement->text = take (parser, BW_TOKEN_STRING);
}

static void
parse_domain (BwParser *parser, BwStatement *statement)
{
  const BwToken *token = &parser->lexer.token;

  bw_parser_expect (parser, "x");
  bw_parser_expect (parser, "in");
  parse_range (parser, &statement->lo, &statement->hi);
  if (bw_parser_accept (parser, ","))
    {
      bw_parser_expect (parser, "y");
      bw_parser_expect (parser, "in");
      parse_range (parser, &statement->y_lo, &statement->y_hi);
    }
  if (bw_token_is (token, "neumann") || bw_token_is (token, "dirichlet") || bw_token_is (token, "periodic"))
    statement->text = take (parser, BW_TOKEN_NAME);
  else
    bw_parser_fail (parser, _ ("“neumann”, “dirichlet” or “periodic”"));
}

static void
parse_boundary (BwParser *parser, BwStatement *statement)
{
  if (bw_token_is (&parser->lexer.token, "left") || bw_token_is (&parser->lexer.token, "right"))
    statement->text = take (parser, BW_TOKEN_NAME);
  else
    bw_parser_fail (parser, _ ("“left” or “right”"));
  bw_parser_expect (parser, ":");
  parse_value (parser, statement);
  bw_parser_expect (parser, "=");
  statement->from = bw_parser_expression (parser);
}

static void
parse_timescale (BwParser *parser, BwStatement *statement)
{
  parse_value (parser, statement);
  statement->text = take (parser, BW_TOKEN_STRING);
}

static void
parse_text (BwParser *parser, BwStatement *statement)
{
  statement->text = take (parser, BW_TOKEN_STRING);
}

/* The left side in any of the forms u′, u′(t), du/dt and ∂u/∂t. FALSE, having read nothing, for another line. */
static gboolean
parse_rate_head (BwParser *parser, BwStatement *statement)
{
  const BwToken first = parser->lexer.token;
  BwLexer ahead = parser->lexer;

  bw_lexer_next (&ahead);
  if (bw_parser_accept (parser, "∂"))
    {
      parse_name (parser, statement);
      bw_parser_expect (parser, "/");
      bw_parser_expect (parser, "∂");
      bw_parser_expect (parser, "t");
    }
  else if (first.kind == BW_TOKEN_NAME && bw_token_is (&ahead.token, "'"))
    {
      parse_name (parser, statement);
      bw_parser_advance (parser);
      if (bw_parser_accept (parser, "(") && bw_parser_expect (parser, "t"))
        bw_parser_expect (parser, ")");
    }
  else if (*first.start == 'd' && first.place.length > 1 && bw_token_is (&ahead.token, "/"))
    {
      statement->name = g_strndup (first.start + 1, first.end - first.start - 1);
      bw_parser_advance (parser);
      bw_parser_advance (parser);
      bw_parser_expect (parser, "dt");
    }
  else
    return FALSE;
  return TRUE;
}

static void
parse_noise (BwParser *parser, BwStatement *statement)
{
  parse_name (parser, statement);
  statement->is_stratonovich = bw_parser_accept (parser, "stratonovich");
  if (parser->lexer.token.kind == BW_TOKEN_STRING)
    statement->text = take (parser, BW_TOKEN_STRING);
}

static void
clear_update (gpointer data)
{
  BwUpdate *update = data;

  g_free (update->name);
  bw_expr_free (update->value);
}

static void
parse_event (BwParser *parser, BwStatement *statement)
{
  parse_value (parser, statement);
  if (statement->kind == BW_STATEMENT_EVERY && bw_parser_accept (parser, "from"))
    statement->from = bw_parser_expression (parser);
  bw_parser_expect (parser, ":");
  statement->updates = g_array_new (FALSE, FALSE, sizeof (BwUpdate));
  g_array_set_clear_func (statement->updates, clear_update);
  do
    {
      BwUpdate update = { .place = parser->lexer.token.place };

      update.name = take (parser, BW_TOKEN_NAME);
      bw_parser_expect (parser, "=");
      update.value = bw_parser_expression (parser);
      g_array_append_val (statement->updates, update);
    }
  while (bw_parser_accept (parser, ","));
}

static const struct
{
  const char *keyword;
  BwStatementKind kind;
  void (*parse) (BwParser *parser, BwStatement *statement);
} forms[] = {
  { "param", BW_STATEMENT_PARAM, parse_definition }, { "state", BW_STATEMENT_STATE, parse_definition },
  { "let", BW_STATEMENT_LET, parse_definition },     { "next", BW_STATEMENT_NEXT, parse_definition },
  { "domain", BW_STATEMENT_DOMAIN, parse_domain },   { "title", BW_STATEMENT_TITLE, parse_text },
  { "source", BW_STATEMENT_SOURCE, parse_text },     { "timescale", BW_STATEMENT_TIMESCALE, parse_timescale },
  { "season", BW_STATEMENT_SEASON, parse_value },    { "noise", BW_STATEMENT_NOISE, parse_noise },
  { "every", BW_STATEMENT_EVERY, parse_event },      { "at", BW_STATEMENT_AT, parse_event },
  { "when", BW_STATEMENT_WHEN, parse_event },        { "boundary", BW_STATEMENT_BOUNDARY, parse_boundary },
};

static void
fail_statement (BwParser *parser)
{
  g_autofree char *word = bw_token_text (&parser->lexer.token);
  const char *keywords[G_N_ELEMENTS (forms) + 1] = { NULL };
  g_autofree char *wanted = NULL;
  const char *nearest;

  for (guint i = 0; i < G_N_ELEMENTS (forms); i++)
    keywords[i] = forms[i].keyword;
  nearest = bw_symbol_nearest (word, keywords);
  if (nearest != NULL)
    wanted = g_strdup_printf (_ ("a statement (did you mean “%s”?)"), nearest);
  bw_parser_fail (parser, wanted != NULL
                              ? wanted
                              : _ ("“param”, “state”, “let”, “next”, “domain” or an equation such as u' = …"));
}

static void
parse_statement (BwParser *parser, BwStatement *statement)
{
  statement->place = parser->lexer.token.place;
  if (parse_rate_head (parser, statement))
    {
      statement->kind = BW_STATEMENT_RATE;
      bw_parser_expect (parser, "=");
      parse_value (parser, statement);
      return;
    }
  for (guint i = 0; i < G_N_ELEMENTS (forms); i++)
    if (bw_parser_accept (parser, forms[i].keyword))
      {
        statement->kind = forms[i].kind;
        forms[i].parse (parser, statement);
        return;
      }
  fail_statement (parser);
}

GPtrArray *
bw_syntax_parse (const char *text, BwPlace *place, GError **error)
{
  g_autoptr (GPtrArray) statements = g_ptr_array_new_with_free_func (free_statement);
  BwParser parser;

  bw_parser_init (&parser, text);
  while (parser.error == NULL && parser.lexer.token.kind != BW_TOKEN_END)
    if (parser.lexer.token.kind == BW_TOKEN_NEWLINE)
      bw_parser_advance (&parser);
    else
      {
        BwStatement *statement = g_new0 (BwStatement, 1);

        g_ptr_array_add (statements, statement);
        parse_statement (&parser, statement);
        bw_parser_end_of_line (&parser);
      }
  return bw_parser_finish (&parser, place, error) ? g_steal_pointer (&statements) : NULL;
}
