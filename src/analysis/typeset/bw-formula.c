#include "analysis/typeset/bw-formula.h"

#include "base/bw-number.h"
#include "model/bw-symbol.h"

#include <glib/gi18n-lib.h>
#include <string.h>

#define SCRIPT_SIZE 0.72
#define SMALLEST_SIZE 0.55
/* exp (x) is set as a power of e when x is this shallow. */
#define MAX_EXPONENT_HEIGHT 4

/* How tightly an expression holds together as it is set. */
typedef enum
{
  LEVEL_COMPARISON,
  LEVEL_SUM,
  LEVEL_NEGATION,
  LEVEL_PRODUCT,
  LEVEL_POWER,
  LEVEL_ATOM,
} Level;

static gboolean
is_operator (const BwExpr *expr, BwOp op)
{
  return expr->kind == BW_EXPR_OPERATOR && expr->op == op;
}

static gboolean
is_call (const BwExpr *expr, const char *name, guint operands)
{
  return expr->kind == BW_EXPR_CALL && expr->n_operands == operands && g_str_equal (expr->name, name);
}

static gboolean
is_state (const BwFormula *formula, const char *name)
{
  if (formula->arguments != NULL && g_strv_contains (formula->arguments, name))
    return FALSE;
  for (guint i = 0; i < formula->model->n_listed; i++)
    if (g_str_equal (formula->model->states[i].name, name))
      return TRUE;
  return FALSE;
}

static gboolean
has_name (const BwFormula *formula, const char *name)
{
  for (guint i = 0; i < formula->model->statements->len; i++)
    if (g_strcmp0 (((const BwStatement *) formula->model->statements->pdata[i])->name, name) == 0)
      return TRUE;
  return formula->arguments != NULL && g_strv_contains (formula->arguments, name);
}

static gboolean
is_kernel (const BwFormula *formula, const BwExpr *expr)
{
  return (is_call (expr, "memory", 3) || is_call (expr, "window", 3)) && !has_name (formula, expr->name);
}

static gboolean
is_power_of_e (const BwFormula *formula, const BwExpr *expr)
{
  return is_call (expr, "exp", 1) && !formula->in_script && expr->operands[0]->height <= MAX_EXPONENT_HEIGHT
         && !has_name (formula, "e");
}

/* The digits of @value without its sign, with a power of ten rather than a long run of zeros. */
static BwNumberText
digits_of (double value)
{
  BwNumberText digits = bw_number_exact (fabs (value));
  if (strpbrk (digits.text, ".e") != NULL || !g_str_has_suffix (digits.text, "00000"))
    return digits;

  BwNumberText power;
  int length = (int) strlen (digits.text), decimals = length - 1;
  while (digits.text[decimals] == '0')
    decimals--;
  g_snprintf (power.text, sizeof power.text, "%c%s%.*se%d", digits.text[0], decimals > 0 ? "." : "", decimals,
              digits.text + 1, length - 1);
  return power;
}

static Level
level_of (const BwFormula *formula, const BwExpr *expr)
{
  if (expr->kind == BW_EXPR_NUMBER)
    return signbit (expr->value)                                ? LEVEL_NEGATION
           : strchr (digits_of (expr->value).text, 'e') != NULL ? LEVEL_PRODUCT
                                                                : LEVEL_ATOM;
  if (is_call (expr, "if", 3))
    return LEVEL_COMPARISON;
  if (is_kernel (formula, expr))
    return LEVEL_SUM;
  if (is_power_of_e (formula, expr) || is_call (expr, "laplacian", 1) || is_call (expr, "sqrt", 1))
    return LEVEL_POWER;
  if (expr->kind != BW_EXPR_OPERATOR)
    return LEVEL_ATOM;
  switch (expr->op)
    {
    case BW_OP_ADD:
    case BW_OP_SUBTRACT:
      return LEVEL_SUM;
    case BW_OP_NEGATE:
      return LEVEL_NEGATION;
    case BW_OP_MULTIPLY:
      return LEVEL_PRODUCT;
    case BW_OP_DIVIDE:
      return formula->in_script ? LEVEL_PRODUCT : LEVEL_POWER;
    case BW_OP_POWER:
      return LEVEL_POWER;
    default:
      return LEVEL_COMPARISON;
    }
}

static void
add_space (const BwFormula *formula, double ems, int break_cost)
{
  BwBox *space = bw_box_new_space (ems * formula->size * formula->painter->em);
  space->break_cost = break_cost > 0 ? break_cost + 3 * formula->nesting : 0;
  g_ptr_array_add (formula->row, space);
}

void
bw_formula_add_text (const BwFormula *formula, const char *label, gboolean italic)
{
  g_ptr_array_add (formula->row, bw_box_new_text (formula->painter, label, formula->size, italic));
}

void
bw_formula_add_sign (const BwFormula *formula, const char *sign, int break_cost)
{
  add_space (formula, formula->in_script ? 0 : 0.2, break_cost);
  bw_formula_add_text (formula, sign, FALSE);
  add_space (formula, formula->in_script ? 0 : 0.2, 0);
}

static char *
symbol_of (const char *name)
{
  return g_str_equal (name, "pi") ? g_strdup ("π") : bw_symbol_from_name (name);
}

void
bw_formula_add_generation (const BwFormula *formula, const char *name, const char *when)
{
  g_autofree char *symbol = symbol_of (name);
  gunichar last = g_utf8_get_char (g_utf8_prev_char (symbol + strlen (symbol)));
  gboolean has_subscript = last == '}' || (last >= 0x2080 && last <= 0x2089);
  g_autofree char *label = g_strdup_printf ("%s_{%s%s}", symbol, has_subscript ? "," : "", when);
  bw_formula_add_text (formula, label, TRUE);
}

void
bw_formula_add_derivative (const BwFormula *formula, const char *over, const char *name, const char *under,
                           const char *variable)
{
  g_autofree char *symbol = symbol_of (name);
  BwBox *top = bw_box_new_text (formula->painter, over, formula->size, FALSE);
  bw_box_place (top, bw_box_new_text (formula->painter, symbol, formula->size, TRUE), top->width, 0);
  BwBox *bottom = bw_box_new_text (formula->painter, under, formula->size, FALSE);
  bw_box_place (bottom, bw_box_new_text (formula->painter, variable, formula->size, TRUE), bottom->width, 0);
  g_ptr_array_add (formula->row, bw_box_new_fraction (formula->painter, formula->size, top, bottom));
}

/* One box that does not break, smaller if it is a @script. */
static BwBox *
set_apart (const BwFormula *formula, const BwExpr *expr, gboolean script)
{
  g_autoptr (GPtrArray) row = g_ptr_array_new ();
  BwFormula inner = *formula;
  inner.row = row;
  inner.in_script |= script;
  inner.size = script ? fmax (formula->size * SCRIPT_SIZE, SMALLEST_SIZE) : formula->size;
  bw_formula_add (&inner, expr);
  return bw_box_new_row (row, 0, row->len);
}

static void
add_fenced (const BwFormula *formula, const BwExpr *const *items, guint count, gboolean bars)
{
  BwFormula inner = *formula;
  guint first = formula->row->len;
  double height = 0, depth = 0;
  inner.nesting++;
  for (guint i = 0; i < count; i++)
    {
      if (i > 0)
        {
          bw_formula_add_text (&inner, ",", FALSE);
          add_space (&inner, 0.25, 1);
        }
      bw_formula_add (&inner, items[i]);
    }
  for (guint i = first; i < formula->row->len; i++)
    {
      height = fmax (height, ((const BwBox *) formula->row->pdata[i])->height);
      depth = fmax (depth, ((const BwBox *) formula->row->pdata[i])->depth);
    }
  g_ptr_array_insert (
      formula->row, (int) first,
      bw_box_new_fence (formula->painter, bars ? BW_FENCE_BAR : BW_FENCE_OPEN, formula->size, height, depth));
  g_ptr_array_add (formula->row, bw_box_new_fence (formula->painter, bars ? BW_FENCE_BAR : BW_FENCE_CLOSE,
                                                   formula->size, height, depth));
}

/* In brackets if it holds together less tightly than @level. */
static void
add_operand (const BwFormula *formula, const BwExpr *expr, Level level)
{
  if (level_of (formula, expr) < level)
    add_fenced (formula, &expr, 1, FALSE);
  else
    bw_formula_add (formula, expr);
}

/* Attaches an exponent to the last box. */
static void
add_exponent (const BwFormula *formula, const BwExpr *expr)
{
  BwBox *base = formula->row->pdata[formula->row->len - 1], *script = set_apart (formula, expr, TRUE);
  double em = formula->size * formula->painter->em;
  bw_box_place (base, script, base->width + 0.03 * em, -fmax (0.4 * em, base->height - 0.4 * em));
}

static void
add_number (const BwFormula *formula, double value)
{
  BwNumberText digits = digits_of (value);
  g_autoptr (GString) label = g_string_new (signbit (value) ? "−" : "");
  char *power = strchr (digits.text, 'e');
  if (power != NULL)
    *power++ = '\0';
  if (power == NULL || !g_str_equal (digits.text, "1"))
    g_string_append_printf (label, "%s%s", digits.text, power != NULL ? "×" : "");
  if (power != NULL)
    g_string_append_printf (label, "10^{%s%s}", *power == '-' ? "−" : "", power + strspn (power, "+-0"));
  bw_formula_add_text (formula, label->str, FALSE);
}

/* The part of @expr that is set first or last, unless it is in brackets. */
static const BwExpr *
end_of (const BwExpr *expr, gboolean last)
{
  while (is_operator (expr, BW_OP_MULTIPLY)
         || (last ? is_operator (expr, BW_OP_NEGATE) : is_operator (expr, BW_OP_POWER)))
    expr = expr->operands[last ? expr->n_operands - 1 : 0];
  return expr;
}

static gboolean
is_word (const BwExpr *expr)
{
  if (expr->kind != BW_EXPR_NAME)
    return FALSE;
  g_autofree char *symbol = symbol_of (expr->name);
  return g_unichar_isalpha (g_utf8_get_char (g_utf8_next_char (symbol)));
}

static gboolean
starts_with_minus (const BwExpr *expr)
{
  while (is_operator (expr, BW_OP_MULTIPLY) || is_operator (expr, BW_OP_ADD) || is_operator (expr, BW_OP_SUBTRACT))
    expr = expr->operands[0];
  return is_operator (expr, BW_OP_NEGATE) || (expr->kind == BW_EXPR_NUMBER && signbit (expr->value));
}

/* Factors stand side by side, but for a dot where they would read as one number or one name. */
static void
add_product (const BwFormula *formula, const BwExpr *left, const BwExpr *right)
{
  const BwExpr *before = end_of (left, TRUE), *after = end_of (right, FALSE);
  gboolean dot = after->kind == BW_EXPR_NUMBER || is_word (before) || is_word (after)
                 || (before->kind == BW_EXPR_NUMBER && is_operator (after, BW_OP_DIVIDE));

  /* a/b·c in a script could be read as a/(bc). */
  add_operand (formula, left, formula->in_script && is_operator (left, BW_OP_DIVIDE) ? LEVEL_ATOM : LEVEL_NEGATION);
  if (dot)
    bw_formula_add_sign (formula, "·", 3);
  else
    add_space (formula, after->kind == BW_EXPR_CALL ? 0.18 : 0.06, 0);
  add_operand (formula, right, formula->in_script || starts_with_minus (right) ? LEVEL_POWER : LEVEL_PRODUCT);
}

static void
add_quotient (const BwFormula *formula, const BwExpr *over, const BwExpr *under)
{
  if (formula->in_script)
    {
      add_operand (formula, over, LEVEL_NEGATION);
      bw_formula_add_text (formula, "/", FALSE);
      add_operand (formula, under, LEVEL_POWER);
      return;
    }
  BwFormula inner = *formula;
  inner.size = fmax (0.94 * formula->size, SMALLEST_SIZE);
  g_ptr_array_add (formula->row,
                   bw_box_new_fraction (formula->painter, formula->size, set_apart (&inner, over, FALSE),
                                        set_apart (&inner, under, FALSE)));
}

/* The tree holds a > b as b < a. The places tell which was written. */
static void
add_comparison (const BwFormula *formula, const BwExpr *expr)
{
  BwPlace a = expr->operands[0]->place, b = expr->operands[1]->place;
  gboolean turned = a.line > b.line || (a.line == b.line && a.column > b.column);
  const char *sign = expr->op == BW_OP_LESS         ? (turned ? ">" : "<")
                     : expr->op == BW_OP_LESS_EQUAL ? (turned ? "≥" : "≤")
                     : expr->op == BW_OP_EQUAL      ? "="
                                                    : "≠";
  add_operand (formula, expr->operands[turned], LEVEL_SUM);
  bw_formula_add_sign (formula, sign, 1);
  add_operand (formula, expr->operands[!turned], LEVEL_SUM);
}

/* What follows a plus or minus sign. */
static void
add_term (const BwFormula *formula, const BwExpr *expr)
{
  if (starts_with_minus (expr))
    add_fenced (formula, &expr, 1, FALSE);
  else
    add_operand (formula, expr, LEVEL_PRODUCT);
}

static void
add_operator (const BwFormula *formula, const BwExpr *expr)
{
  const BwExpr *left = expr->operands[0], *right = expr->operands[expr->n_operands - 1];
  switch (expr->op)
    {
    case BW_OP_NEGATE:
      bw_formula_add_text (formula, "−", FALSE);
      add_term (formula, right);
      break;
    case BW_OP_ADD:
    case BW_OP_SUBTRACT:
      add_operand (formula, left, LEVEL_SUM);
      bw_formula_add_sign (formula, expr->op == BW_OP_ADD ? "+" : "−", 1);
      add_term (formula, right);
      break;
    case BW_OP_MULTIPLY:
      add_product (formula, left, right);
      break;
    case BW_OP_DIVIDE:
      add_quotient (formula, left, right);
      break;
    case BW_OP_POWER:
      add_operand (formula, left, LEVEL_ATOM);
      add_exponent (formula, right);
      break;
    default:
      add_comparison (formula, expr);
    }
}

/* if (c, a, if (d, b, e)) as one list of cases behind a brace. */
static void
add_cases (const BwFormula *formula, const BwExpr *expr)
{
  double em = formula->size * formula->painter->em, top = 0;
  BwBox *values = bw_box_new_space (0), *conditions = bw_box_new_space (0);
  while (expr != NULL)
    {
      gboolean more = is_call (expr, "if", 3);
      BwBox *value = set_apart (formula, more ? expr->operands[1] : expr, FALSE);
      /* Translators: in a formula with cases, as in "0 if u < 1" and "u otherwise". */
      BwBox *condition =
          bw_box_new_text (formula->painter, more ? _ ("if") : _ ("otherwise"), formula->size, FALSE);
      if (more)
        bw_box_place (condition, set_apart (formula, expr->operands[0], FALSE), condition->width + 0.35 * em, 0);

      double baseline = top + fmax (value->height, condition->height);
      top = baseline + fmax (value->depth, condition->depth) + 0.3 * em;
      bw_box_place (values, value, 0, baseline);
      bw_box_place (conditions, condition, 0, baseline);
      expr = more ? expr->operands[2] : NULL;
    }
  bw_box_place (values, conditions, values->width + 0.8 * em, 0);

  double above = values->depth / 2 + BW_BOX_AXIS * em;
  BwBox *box = bw_box_new_fence (formula->painter, BW_FENCE_BRACE, formula->size, above, values->depth - above);
  bw_box_place (box, values, box->width + 0.1 * em, -above);
  g_ptr_array_add (formula->row, box);
}

static void
add_name (const BwFormula *formula, const char *name)
{
  g_autofree char *symbol = symbol_of (name);
  bw_formula_add_text (formula, symbol, TRUE);
}

/* Of a derivative in x; else 0. */
static guint
order_of (const BwFormula *formula, const BwExpr *expr)
{
  const guint order = is_call (expr, "laplacian", 1) ? 2 : is_call (expr, "grad", 1) || is_call (expr, "div", 1);

  return order > 0 && !has_name (formula, expr->name) ? order : 0;
}

static void
add_derivative (const BwFormula *formula, const BwExpr *expr)
{
  const gboolean is_second = order_of (formula, expr) == 2, is_name = expr->operands[0]->kind == BW_EXPR_NAME;

  if (formula->model->space->is_rectangle)
    {
      bw_formula_add_text (formula, "∇^{2}", FALSE);
      if (is_name)
        bw_formula_add (formula, expr->operands[0]);
    }
  else
    bw_formula_add_derivative (formula, is_second ? "∂^{2}" : "∂", is_name ? expr->operands[0]->name : "", "∂",
                               is_second ? "x^{2}" : "x");
  if (!is_name)
    add_fenced (formula, (const BwExpr *const *) expr->operands, 1, FALSE);
}

/* memory (u, m, k) is the convolution Γ_{m,k} ∗ u with a gamma density, and a window one with a uniform density. */
static void
add_kernel (const BwFormula *formula, const BwExpr *expr)
{
  const gboolean is_window = g_str_equal (expr->name, "window");
  BwBox *sign = bw_box_new_text (formula->painter, is_window ? "U" : "Γ", formula->size, FALSE);
  BwBox *first = set_apart (formula, expr->operands[1], TRUE),
        *second = set_apart (formula, expr->operands[2], TRUE);
  const double drop = 0.25 * formula->size * formula->painter->em;

  bw_box_place (sign, first, sign->width, drop);
  bw_box_place (sign, bw_box_new_text (formula->painter, ",", formula->size * SCRIPT_SIZE, FALSE), sign->width,
                drop);
  bw_box_place (sign, second, sign->width, drop);
  g_ptr_array_add (formula->row, sign);
  bw_formula_add_sign (formula, "∗", 0);
  add_operand (formula, expr->operands[0], LEVEL_POWER);
}

static void
add_call (const BwFormula *formula, const BwExpr *expr)
{
  const BwExpr *const *operands = (const BwExpr *const *) expr->operands;
  if (is_call (expr, "if", 3))
    add_cases (formula, expr);
  else if (is_kernel (formula, expr))
    add_kernel (formula, expr);
  else if (is_call (expr, "abs", 1))
    add_fenced (formula, operands, 1, TRUE);
  else if (is_call (expr, "sqrt", 1))
    g_ptr_array_add (formula->row,
                     bw_box_new_root (formula->painter, formula->size, set_apart (formula, operands[0], FALSE)));
  else if (order_of (formula, expr) > 0)
    add_derivative (formula, expr);
  else if (is_call (expr, "mean", 1) && !has_name (formula, "mean"))
    {
      bw_formula_add_text (formula, "⟨", FALSE);
      bw_formula_add (formula, operands[0]);
      bw_formula_add_text (formula, "⟩", FALSE);
    }
  else if (is_power_of_e (formula, expr))
    {
      bw_formula_add_text (formula, "e", FALSE);
      if (operands[0]->kind != BW_EXPR_NUMBER || operands[0]->value != 1)
        add_exponent (formula, operands[0]);
    }

  else
    {
      /* log is the natural logarithm, which most readers would not assume. */
      add_name (formula, is_call (expr, "log", 1) ? "ln" : expr->name);
      add_fenced (formula, operands, expr->n_operands, FALSE);
    }
}

void
bw_formula_add (const BwFormula *formula, const BwExpr *expr)
{
  if (expr->kind == BW_EXPR_NUMBER)
    add_number (formula, expr->value);
  else if (expr->kind == BW_EXPR_OPERATOR)
    add_operator (formula, expr);
  else if (expr->kind == BW_EXPR_CALL)
    add_call (formula, expr);
  else if (!bw_dynamics_is_continuous (formula->model->dynamics) && is_state (formula, expr->name))
    bw_formula_add_generation (formula, expr->name, "t");
  else
    add_name (formula, expr->name);
}
