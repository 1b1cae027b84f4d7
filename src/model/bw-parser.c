#include "model/bw-parser.h"

#include "base/bw-error.h"
#include "base/bw-limits.h"

#include <glib/gi18n.h>
#include <string.h>

static const struct
{
  const char *symbol;
  BwOp op;
  gboolean swapped;
} operators[] = {
  { "||", BW_OP_OR },         { "&&", BW_OP_AND },       { "<", BW_OP_LESS },
  { "<=", BW_OP_LESS_EQUAL }, { ">", BW_OP_LESS, TRUE }, { ">=", BW_OP_LESS_EQUAL, TRUE },
  { "==", BW_OP_EQUAL },      { "!=", BW_OP_NOT_EQUAL }, { "+", BW_OP_ADD },
  { "-", BW_OP_SUBTRACT },    { "*", BW_OP_MULTIPLY },   { "/", BW_OP_DIVIDE },
};

guint
bw_op_precedence (BwOp op)
{
  switch (op)
    {
    case BW_OP_OR:
      return 1;
    case BW_OP_AND:
      return 2;
    case BW_OP_ADD:
    case BW_OP_SUBTRACT:
      return 4;
    case BW_OP_MULTIPLY:
    case BW_OP_DIVIDE:
      return 5;
    case BW_OP_NEGATE:
    case BW_OP_NOT:
      return 6;
    case BW_OP_POWER:
      return 7;
    default:
      return 3;
    }
}

void
bw_expr_free (BwExpr *expr)
{
  if (expr == NULL)
    return;
  for (guint i = 0; i < expr->n_operands; i++)
    bw_expr_free (expr->operands[i]);
  g_free (expr->operands);
  g_free (expr->name);
  g_free (expr);
}

G_GNUC_PRINTF (3, 4)
static gboolean
stop (BwParser *parser, BwError code, const char *format, ...)
{
  va_list arguments;

  if (parser->error != NULL)
    return FALSE;
  va_start (arguments, format);
  parser->error = g_error_new_valist (BW_ERROR, (int) code, format, arguments);
  va_end (arguments);
  parser->place = parser->lexer.token.place;
  return FALSE;
}

gboolean
bw_parser_init (BwParser *parser, const char *text)
{
  *parser = (BwParser){ .lexer.token.place = { 1, 1, 0 }, .consumed = text };
  if (strnlen (text, BW_MAX_MODEL_BYTES + 1) > BW_MAX_MODEL_BYTES)
    return stop (parser, BW_ERROR_LIMIT, _ ("the model is longer than the limit of %d MB"),
                 BW_MAX_MODEL_BYTES >> 20);
  if (!g_utf8_validate (text, -1, NULL))
    return stop (parser, BW_ERROR_SYNTAX, _ ("the text is not valid UTF-8"));
  bw_lexer_init (&parser->lexer, text);
  return TRUE;
}

gboolean
bw_parser_finish (BwParser *parser, BwPlace *place, GError **error)
{
  if (parser->error == NULL)
    return TRUE;
  if (place != NULL)
    *place = parser->place;
  g_propagate_error (error, g_steal_pointer (&parser->error));
  return FALSE;
}

void
bw_parser_advance (BwParser *parser)
{
  parser->consumed = parser->lexer.token.end;
  bw_lexer_next (&parser->lexer);
}

gboolean
bw_parser_accept (BwParser *parser, const char *text)
{
  if (parser->error != NULL || !bw_token_is (&parser->lexer.token, text))
    return FALSE;
  bw_parser_advance (parser);
  return TRUE;
}

gboolean
bw_parser_fail (BwParser *parser, const char *wanted)
{
  const BwToken *token = &parser->lexer.token;
  g_autofree char *found = NULL;

  if (parser->error != NULL)
    return FALSE;
  if (token->problem != NULL)
    return stop (parser, BW_ERROR_SYNTAX, "%s", token->problem);
  if (token->kind == BW_TOKEN_END || token->kind == BW_TOKEN_NEWLINE)
    return stop (parser, BW_ERROR_SYNTAX, _ ("expected %s, but the line ends"), wanted);
  if (g_unichar_isprint (g_utf8_get_char (token->start)))
    found = g_utf8_substring (token->start, 0, MIN (token->place.length, 40));
  else
    found = g_strdup_printf ("U+%04X", g_utf8_get_char (token->start));
  return stop (parser, BW_ERROR_SYNTAX, _ ("expected %s, but found “%s”"), wanted, found);
}

gboolean
bw_parser_expect (BwParser *parser, const char *text)
{
  g_autofree char *quoted = NULL;

  if (bw_parser_accept (parser, text))
    return TRUE;
  quoted = g_strdup_printf ("“%s”", text);
  return bw_parser_fail (parser, quoted);
}

gboolean
bw_parser_end_of_line (BwParser *parser)
{
  const BwToken *token = &parser->lexer.token;

  if (token->kind == BW_TOKEN_END || token->kind == BW_TOKEN_NEWLINE)
    return parser->error == NULL;
  if (bw_token_is (token, ",") && g_ascii_isdigit (*token->end))
    return stop (parser, BW_ERROR_SYNTAX,
                 _ ("expected the end of the line; a model writes decimals with a point, as in 0.5"));
  return bw_parser_fail (parser, _ ("an operator or the end of the line"));
}

static BwExpr *
new_expr (BwParser *parser, BwExprKind kind, BwPlace place)
{
  BwExpr *expr = g_new0 (BwExpr, 1);

  if (++parser->n_nodes > 2 * BW_MAX_NODES)
    stop (parser, BW_ERROR_LIMIT, _ ("the model has more than the limit of %d operations"), BW_MAX_NODES);
  expr->kind = kind;
  expr->place = place;
  return expr;
}

/* Takes @operand, which is NULL after an error. */
static BwExpr *
add_operand (BwParser *parser, BwExpr *expr, BwExpr *operand)
{
  if (operand == NULL)
    return expr;
  if ((expr->n_operands & (expr->n_operands - 1)) == 0)
    expr->operands = g_renew (BwExpr *, expr->operands, MAX (2, 2 * expr->n_operands));
  expr->operands[expr->n_operands++] = operand;
  expr->height = MAX (expr->height, operand->height + 1);
  if (expr->height > BW_MAX_TERMS)
    stop (parser, BW_ERROR_LIMIT, _ ("an expression chains more than the limit of %d terms"), BW_MAX_TERMS);
  return expr;
}

static BwExpr *
new_operator (BwParser *parser, BwOp op, BwPlace place, BwExpr *a, BwExpr *b)
{
  BwExpr *expr = new_expr (parser, BW_EXPR_OPERATOR, place);

  expr->op = op;
  return add_operand (parser, add_operand (parser, expr, a), b);
}

static BwExpr *
take_number (BwParser *parser)
{
  BwExpr *expr = new_expr (parser, BW_EXPR_NUMBER, parser->lexer.token.place);

  expr->value = ABS (parser->lexer.token.value);
  if (parser->lexer.token.value < 0)
    expr = new_operator (parser, BW_OP_NEGATE, expr->place, expr, NULL);
  bw_parser_advance (parser);
  return expr;
}

static BwExpr *
parse_primary (BwParser *parser)
{
  const BwToken token = parser->lexer.token;
  BwExpr *expr;

  if (token.kind == BW_TOKEN_NUMBER)
    return take_number (parser);
  /* Papers use square brackets as outer parentheses. */
  if (bw_parser_accept (parser, "(") || bw_parser_accept (parser, "["))
    {
      expr = bw_parser_expression (parser);
      bw_parser_expect (parser, *token.symbol == '(' ? ")" : "]");
      return expr;
    }
  if (token.kind != BW_TOKEN_NAME)
    {
      bw_parser_fail (parser, _ ("a number, a name or “(”"));
      return NULL;
    }
  expr = new_expr (parser, BW_EXPR_NAME, token.place);
  expr->name = bw_token_text (&token);
  bw_parser_advance (parser);
  if (bw_parser_accept (parser, "("))
    {
      expr->kind = BW_EXPR_CALL;
      if (g_strcmp0 (expr->name, "random") == 0 && bw_parser_accept (parser, ")"))
        return expr;
      do
        add_operand (parser, expr, bw_parser_expression (parser));
      while (bw_parser_accept (parser, ","));
      bw_parser_expect (parser, ")");
    }
  return expr;
}

static BwExpr *parse_unary (BwParser *parser);

static BwExpr *
parse_power (BwParser *parser)
{
  BwExpr *base = parse_primary (parser);
  const BwPlace place = parser->lexer.token.place;

  if (parser->lexer.token.kind == BW_TOKEN_SUPERSCRIPT)
    return new_operator (parser, BW_OP_POWER, place, base, take_number (parser));
  if (bw_parser_accept (parser, "^"))
    return new_operator (parser, BW_OP_POWER, place, base, parse_unary (parser));
  return base;
}

static BwExpr *
parse_unary (BwParser *parser)
{
  const BwPlace place = parser->lexer.token.place;
  BwExpr *expr = NULL;

  if (++parser->depth > BW_MAX_NESTING)
    stop (parser, BW_ERROR_LIMIT, _ ("an expression is nested deeper than the limit of %d"), BW_MAX_NESTING);
  else if (bw_parser_accept (parser, "-"))
    expr = new_operator (parser, BW_OP_NEGATE, place, parse_unary (parser), NULL);
  else if (bw_parser_accept (parser, "!"))
    expr = new_operator (parser, BW_OP_NOT, place, parse_unary (parser), NULL);
  else if (bw_parser_accept (parser, "+"))
    expr = parse_unary (parser);
  else if (bw_parser_accept (parser, "√"))
    {
      expr = new_expr (parser, BW_EXPR_CALL, place);
      expr->name = g_strdup ("sqrt");
      add_operand (parser, expr, parse_unary (parser));
    }
  else if (parser->error == NULL)
    expr = parse_power (parser);
  parser->depth--;
  return expr;
}

static BwExpr *
parse_binary (BwParser *parser, guint weakest)
{
  const guint comparison = bw_op_precedence (BW_OP_LESS);
  BwExpr *left = parse_unary (parser);
  gboolean compared = FALSE;

  while (parser->error == NULL)
    {
      const BwPlace place = parser->lexer.token.place;
      guint i = 0, precedence;
      BwExpr *right;

      while (i < G_N_ELEMENTS (operators) && !bw_token_is (&parser->lexer.token, operators[i].symbol))
        i++;
      if (i == G_N_ELEMENTS (operators) || bw_op_precedence (operators[i].op) < weakest)
        break;
      precedence = bw_op_precedence (operators[i].op);
      if (compared && precedence == comparison)
        stop (parser, BW_ERROR_SYNTAX, _ ("comparisons do not chain: write a < b && b < c"));
      compared = precedence == comparison;
      bw_parser_advance (parser);
      right = parse_binary (parser, precedence + 1);
      left = new_operator (parser, operators[i].op, place, operators[i].swapped ? right : left,
                           operators[i].swapped ? left : right);
    }
  return left;
}

BwExpr *
bw_parser_expression (BwParser *parser)
{
  g_autoptr (BwExpr) expr = parse_binary (parser, 1);
  const BwToken *next = &parser->lexer.token;

  if (next->kind == BW_TOKEN_NUMBER || bw_token_is (next, "(")
      || (next->kind == BW_TOKEN_NAME && !bw_token_is (next, "in") && !bw_token_is (next, "from")))
    bw_parser_fail (parser, _ ("an operator (a product needs “*”)"));
  return parser->error == NULL ? g_steal_pointer (&expr) : NULL;
}

BwExpr *
bw_syntax_parse_expression (const char *text, BwPlace *place, GError **error)
{
  g_autoptr (BwExpr) expr = NULL;
  BwParser parser;

  if (bw_parser_init (&parser, text))
    {
      expr = bw_parser_expression (&parser);
      if (bw_parser_end_of_line (&parser))
        bw_parser_advance (&parser);
      if (parser.lexer.token.kind != BW_TOKEN_END)
        bw_parser_fail (&parser, _ ("one expression"));
    }
  return bw_parser_finish (&parser, place, error) ? g_steal_pointer (&expr) : NULL;
}
