/* A syntax tree back to text, with no more parentheses than it needs. */
#include "base/bw-number.h"
#include "model/bw-parser.h"

static void print_expr (GString *out, const BwExpr *expr, guint weakest);

static void
print_operator (GString *out, const BwExpr *expr)
{
  const guint precedence = bw_op_precedence (expr->op);
  const gboolean is_power = expr->op == BW_OP_POWER;

  if (expr->n_operands == 1)
    {
      print_expr (g_string_append (out, bw_op_name (expr->op)), expr->operands[0], precedence);
      return;
    }
  print_expr (out, expr->operands[0], precedence + (is_power || precedence == bw_op_precedence (BW_OP_LESS)));
  g_string_append_printf (out, precedence < bw_op_precedence (BW_OP_MULTIPLY) ? " %s " : "%s",
                          bw_op_name (expr->op));
  print_expr (out, expr->operands[1], is_power ? bw_op_precedence (BW_OP_NEGATE) : precedence + 1);
}

static void
print_expr (GString *out, const BwExpr *expr, guint weakest)
{
  const gboolean enclosed = expr->kind == BW_EXPR_OPERATOR && bw_op_precedence (expr->op) < weakest;

  if (enclosed)
    g_string_append_c (out, '(');
  if (expr->kind == BW_EXPR_OPERATOR)
    print_operator (out, expr);
  else
    g_string_append (out, expr->kind == BW_EXPR_NUMBER ? bw_number_exact (expr->value).text : expr->name);
  if (expr->kind == BW_EXPR_CALL)
    g_string_append_c (out, '(');
  for (guint i = 0; expr->kind == BW_EXPR_CALL && i < expr->n_operands; i++)
    print_expr (g_string_append (out, i == 0 ? "" : ", "), expr->operands[i], 0);
  if (enclosed || expr->kind == BW_EXPR_CALL)
    g_string_append_c (out, ')');
}

char *
bw_expr_print (const BwExpr *expr)
{
  GString *out = g_string_new (NULL);

  print_expr (out, expr, 0);
  return g_string_free (out, FALSE);
}

static void
print_quoted (GString *out, const char *text)
{
  g_string_append (out, " \"");
  for (; *text != '\0'; text++)
    {
      if (*text == '"' || *text == '\\')
        g_string_append_c (out, '\\');
      g_string_append_c (out, *text);
    }
  g_string_append_c (out, '"');
}

static void
print_range (GString *out, const BwExpr *lo, const BwExpr *hi)
{
  print_expr (g_string_append (out, " in ["), lo, 0);
  print_expr (g_string_append (out, ", "), hi, 0);
  g_string_append_c (out, ']');
}

static void
print_statement (GString *out, const BwStatement *statement)
{
  static const char *const keywords[] = {
    [BW_STATEMENT_PARAM] = "param ",   [BW_STATEMENT_STATE] = "state ",  [BW_STATEMENT_LET] = "let ",
    [BW_STATEMENT_RATE] = "",          [BW_STATEMENT_NEXT] = "next ",    [BW_STATEMENT_DOMAIN] = "domain x",
    [BW_STATEMENT_TITLE] = "title",    [BW_STATEMENT_SOURCE] = "source", [BW_STATEMENT_TIMESCALE] = "timescale ",
    [BW_STATEMENT_SEASON] = "season ", [BW_STATEMENT_NOISE] = "noise ",  [BW_STATEMENT_EVERY] = "every ",
    [BW_STATEMENT_AT] = "at ",         [BW_STATEMENT_WHEN] = "when ",    [BW_STATEMENT_BOUNDARY] = "boundary ",
  };

  g_string_append (out, keywords[statement->kind]);
  if (statement->kind == BW_STATEMENT_BOUNDARY)
    g_string_append_printf (out, "%s: ", statement->text);
  else if (statement->kind == BW_STATEMENT_NOISE)
    g_string_append_printf (out, statement->is_stratonovich ? "%s stratonovich" : "%s", statement->name);
  else if (statement->name != NULL)
    {
      g_autofree char *arguments = statement->arguments != NULL ? g_strjoinv (", ", statement->arguments) : NULL;

      g_string_append (out, statement->name);
      if (arguments != NULL)
        g_string_append_printf (out, "(%s)", arguments);
      g_string_append (out, statement->kind == BW_STATEMENT_RATE ? "' = " : " = ");
    }
  if (statement->value != NULL)
    print_expr (out, statement->value, 0);
  if (statement->from != NULL)
    print_expr (g_string_append (out, statement->kind == BW_STATEMENT_BOUNDARY ? " = " : " from "), statement->from,
                0);
  for (guint i = 0; statement->updates != NULL && i < statement->updates->len; i++)
    {
      const BwUpdate *update = &g_array_index (statement->updates, BwUpdate, i);

      g_string_append_printf (out, i == 0 ? ": %s = " : ", %s = ", update->name);
      print_expr (out, update->value, 0);
    }
  if (statement->lo != NULL)
    print_range (out, statement->lo, statement->hi);
  if (statement->y_lo != NULL)
    print_range (g_string_append (out, ", y"), statement->y_lo, statement->y_hi);
  if (statement->kind == BW_STATEMENT_DOMAIN)
    g_string_append_printf (out, " %s", statement->text);
  else if (statement->text != NULL && statement->kind != BW_STATEMENT_BOUNDARY)
    print_quoted (out, statement->text);
  g_string_append_c (out, '\n');
}

char *
bw_syntax_print (const GPtrArray *statements)
{
  GString *out = g_string_new (NULL);

  for (guint i = 0; i < statements->len; i++)
    print_statement (out, g_ptr_array_index (statements, i));
  return g_string_free (out, FALSE);
}
