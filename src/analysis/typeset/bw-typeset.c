#include "analysis/typeset/bw-typeset.h"

#include "analysis/typeset/bw-formula.h"
#include "model/bw-symbol.h"

#include <glib/gi18n-lib.h>

#define FONTS "DejaVu Serif,Noto Serif,serif"
#define DEFAULT_FONT_SIZE 15
#define SMALLEST_SHRINK 0.6
/* Names, numbers and operations that are set: more would keep the window waiting, and nobody would read them. */
#define MAX_NODES 600
/* In ems. */
#define INDENT 1.2
#define LINE_GAP 0.3
#define EQUATION_GAP 0.7

struct _BwTypeset
{
  BwBox *page; /* all below its baseline */
  double em;
};

typedef struct
{
  const BwPainter *painter;
  const BwModel *model;
  BwBox *page;
  double width;
} Page;

static guint
count_nodes (const BwExpr *expr)
{
  guint count = 1;
  for (guint i = 0; i < expr->n_operands && count <= MAX_NODES; i++)
    count += count_nodes (expr->operands[i]);
  return count;
}

/* Where the line that starts at @first ends: at the cheapest break that fits, but rather not in its first third;
 * or else at the first break that there is. */
static guint
find_line_end (const GPtrArray *row, guint first, double room)
{
  guint best = 0;
  int best_cost = G_MAXINT;
  double used = 0;
  for (guint i = first; i < row->len; i++)
    {
      const BwBox *box = row->pdata[i];
      int cost = box->break_cost + (used < room / 3 ? 7 : 0);
      if (i > first && box->break_cost > 0 && cost <= best_cost)
        {
          best = i;
          best_cost = cost;
        }
      used += box->width;
      if (used > room && best > 0)
        return best;
    }
  return row->len;
}

static void
add_lines (Page *page, GPtrArray *row)
{
  double em = page->painter->em, natural = 0;
  for (guint i = 0; i < row->len; i++)
    natural += ((const BwBox *) row->pdata[i])->width;

  /* A line that only just overflows reads better a little smaller than broken. */
  for (guint first = 0; first < row->len;)
    {
      double indent = first > 0 ? INDENT * em : 0, room = page->width - indent;
      guint end = natural < 1.12 * page->width ? row->len : find_line_end (row, first, room);
      BwBox *line = bw_box_new_row (row, first, end);
      if (line->width > room)
        bw_box_shrink (line, fmax (room / line->width, SMALLEST_SHRINK));
      double gap = page->page->depth == 0 ? 0.1 : first > 0 ? LINE_GAP : EQUATION_GAP;
      bw_box_place (page->page, line, indent, ceil (page->page->depth + gap * em + line->height));
      first = end;
    }
}

static void
add_left_side (const BwFormula *formula, const BwStatement *statement)
{
  gboolean in_space = formula->model->space->has_domain;
  if (statement->kind == BW_STATEMENT_RATE)
    bw_formula_add_derivative (formula, in_space ? "∂" : "d", statement->name, in_space ? "∂" : "d", "t");
  else if (statement->kind == BW_STATEMENT_NEXT)
    bw_formula_add_generation (formula, statement->name, "t+1");
  else
    {
      g_autofree char *name = bw_symbol_from_name (statement->name);
      g_autoptr (GString) label = g_string_new (name);
      for (guint i = 0; statement->arguments != NULL && statement->arguments[i] != NULL; i++)
        {
          g_autofree char *symbol = bw_symbol_from_name (statement->arguments[i]);
          g_string_append_printf (label, "%s%s%s", i == 0 ? "(" : ", ", symbol,
                                  statement->arguments[i + 1] == NULL ? ")" : "");
        }
      bw_formula_add_text (formula, label->str, TRUE);
    }
}

static void
add_side (const BwFormula *formula, const BwExpr *lo, const char *name, const BwExpr *hi)
{
  bw_formula_add (formula, lo);
  bw_formula_add_sign (formula, "≤", 0);
  bw_formula_add_text (formula, name, TRUE);
  bw_formula_add_sign (formula, "≤", 0);
  bw_formula_add (formula, hi);
  bw_formula_add_text (formula, ",", FALSE);
  bw_formula_add_sign (formula, "", 1);
}

static void
add_domain (const BwFormula *formula, const BwStatement *statement)
{
  add_side (formula, statement->lo, "x", statement->hi);
  if (statement->y_lo != NULL)
    add_side (formula, statement->y_lo, "y", statement->y_hi);
  bw_formula_add_text (formula, _ (formula->model->space->description), FALSE);
}

/* Translators: these begin a line among the typeset equations, as in "every T: u ← u/2". */
static const char *
keyword_of (BwStatementKind kind)
{
  return kind == BW_STATEMENT_EVERY  ? _ ("every")
         : kind == BW_STATEMENT_AT   ? _ ("at")
         : kind == BW_STATEMENT_WHEN ? _ ("when")
                                     : _ ("season");
}

static void
add_timing (const BwFormula *formula, const BwStatement *statement)
{
  bw_formula_add_text (formula, keyword_of (statement->kind), FALSE);
  bw_formula_add_sign (formula, "", 0);
  bw_formula_add (formula, statement->value);
  if (statement->from != NULL)
    {
      /* Translators: as in "every T from 5". */
      bw_formula_add_sign (formula, _ ("from"), 0);
      bw_formula_add (formula, statement->from);
    }
  for (guint k = 0; statement->updates != NULL && k < statement->updates->len; k++)
    {
      const BwUpdate *update = &g_array_index (statement->updates, BwUpdate, k);

      bw_formula_add_text (formula, k == 0 ? ":" : ",", FALSE);
      bw_formula_add_sign (formula, "", 1);
      bw_formula_add (formula, &(BwExpr){ .kind = BW_EXPR_NAME, .name = update->name });
      bw_formula_add_sign (formula, "←", 0);
      bw_formula_add (formula, update->value);
    }
}

static void
add_boundary (const BwFormula *formula, const BwStatement *statement)
{
  bw_formula_add_text (
      formula, g_str_equal (statement->text, "left") ? _ ("at the left end:") : _ ("at the right end:"), FALSE);
  bw_formula_add_sign (formula, "", 0);
  bw_formula_add (formula, statement->value);
  bw_formula_add_sign (formula, "=", 0);
  bw_formula_add (formula, statement->from);
}

static void
add_noise (const BwFormula *formula, const BwStatement *statement)
{
  bw_formula_add (formula, &(BwExpr){ .kind = BW_EXPR_NAME, .name = statement->name });
  bw_formula_add_text (formula, ":", FALSE);
  bw_formula_add_sign (formula, "", 0);
  bw_formula_add_text (formula,
                       !bw_dynamics_is_continuous (formula->model->dynamics) ? _ ("a standard normal draw")
                       : statement->is_stratonovich                          ? _ ("white noise (Stratonovich)")
                                                                             : _ ("white noise (Itô)"),
                       FALSE);
}

static void
add_statement (Page *page, const BwStatement *statement)
{
  g_autoptr (GPtrArray) row = g_ptr_array_new ();
  BwFormula formula = { page->painter, page->model, row, 1,
                        .arguments = (const char *const *) statement->arguments };
  if (statement->kind == BW_STATEMENT_DOMAIN)
    add_domain (&formula, statement);
  else if (statement->kind == BW_STATEMENT_BOUNDARY)
    add_boundary (&formula, statement);
  else if (statement->kind == BW_STATEMENT_NOISE)
    add_noise (&formula, statement);
  else if (statement->name == NULL)
    add_timing (&formula, statement);
  else
    {
      add_left_side (&formula, statement);
      bw_formula_add_sign (&formula, "=", 0);
      bw_formula_add (&formula, statement->value);
    }
  add_lines (page, row);
}

static void
add_omission (Page *page, guint count)
{
  g_autofree char *text = g_strdup_printf (
      g_dngettext (GETTEXT_PACKAGE, "%u more equation is not shown.", "%u more equations are not shown.", count),
      count);
  g_autoptr (GPtrArray) row = g_ptr_array_new ();
  g_ptr_array_add (row, bw_box_new_text (page->painter, text, 0.85, FALSE));
  add_lines (page, row);
}

static guint
count_statement (const BwStatement *statement)
{
  const BwExpr *first = statement->kind == BW_STATEMENT_DOMAIN ? statement->hi : statement->value;
  guint count =
      3 + (first != NULL ? count_nodes (first) : 0) + (statement->from != NULL ? count_nodes (statement->from) : 0);

  if (statement->y_hi != NULL)
    count += count_nodes (statement->y_hi);
  for (guint k = 0; statement->updates != NULL && k < statement->updates->len; k++)
    count += 2 + count_nodes (g_array_index (statement->updates, BwUpdate, k).value);
  return count;
}

static void
add_model (Page *page)
{
  static const BwStatementKind order[] = { BW_STATEMENT_RATE,     BW_STATEMENT_NEXT,  BW_STATEMENT_EVERY,
                                           BW_STATEMENT_AT,       BW_STATEMENT_WHEN,  BW_STATEMENT_DOMAIN,
                                           BW_STATEMENT_BOUNDARY, BW_STATEMENT_NOISE, BW_STATEMENT_SEASON,
                                           BW_STATEMENT_LET };
  guint budget = MAX_NODES, omitted = 0;
  for (guint k = 0; k < G_N_ELEMENTS (order); k++)
    for (guint i = 0; i < page->model->statements->len; i++)
      {
        const BwStatement *statement = page->model->statements->pdata[i];
        if (statement->kind != order[k])
          continue;
        guint nodes = count_statement (statement);
        if (nodes > budget)
          {
            omitted++;
            continue;
          }
        budget -= nodes;
        add_statement (page, statement);
      }
  if (omitted > 0)
    add_omission (page, omitted);
}

BwTypeset *
bw_typeset_new (const BwModel *model, double width, double font_size)
{
  BwTypeset *typeset = g_new0 (BwTypeset, 1);
  typeset->page = bw_box_new_space (0);
  typeset->em = font_size > 0 ? font_size : DEFAULT_FONT_SIZE;

  /* Measuring draws nothing, but a painter needs somewhere to draw. */
  cairo_surface_t *nowhere = cairo_image_surface_create (CAIRO_FORMAT_A8, 1, 1);
  cairo_t *cr = cairo_create (nowhere);
  g_auto (BwPainter) painter = { 0 };
  bw_painter_init (&painter, cr, &(BwDrawOptions){ .font_family = FONTS }, typeset->em);
  add_model (&(Page){ &painter, model, typeset->page, fmax (width, 4 * typeset->em) });
  cairo_destroy (cr);
  cairo_surface_destroy (nowhere);
  return typeset;
}

void
bw_typeset_free (BwTypeset *typeset)
{
  bw_box_free (typeset->page);
  g_free (typeset);
}

double
bw_typeset_get_width (const BwTypeset *typeset)
{
  return typeset->page->width;
}

double
bw_typeset_get_height (const BwTypeset *typeset)
{
  return ceil (typeset->page->depth + 0.1 * typeset->em);
}

void
bw_typeset_draw (const BwTypeset *typeset, cairo_t *cr, BwTheme theme)
{
  g_auto (BwPainter) painter = { 0 };
  bw_painter_init (&painter, cr, &(BwDrawOptions){ .theme = theme }, typeset->em);
  cairo_save (cr);
  cairo_new_path (cr);
  bw_painter_set_color (&painter, BW_COLOR_INK, 1);
  bw_box_draw (typeset->page, &painter);
  cairo_restore (cr);
}
