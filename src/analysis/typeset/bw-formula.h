/* An expression as a row of boxes, between some of which a line may break. */
#pragma once

#include "analysis/typeset/bw-box.h"
#include "model/bw-model.h"

typedef struct
{
  const BwPainter *painter;
  const BwModel *model;
  GPtrArray *row; /* of BwBox, which the caller takes */
  double size;    /* a multiple of the painter's font size */
  int nesting;    /* in brackets */
  gboolean in_script;
  const char *const *arguments; /* of the function that is being defined, which hide the model's names; or NULL */
} BwFormula;

void bw_formula_add (const BwFormula *formula, const BwExpr *expr);
/* Label text: upright, or with lone letters in italics. */
void bw_formula_add_text (const BwFormula *formula, const char *label, gboolean italic);
/* A sign with space on both sides, before which a line may break unless @break_cost is 0. */
void bw_formula_add_sign (const BwFormula *formula, const char *sign, int break_cost);
/* The state or name at generation @when of a map: N_{t+1}. */
void bw_formula_add_generation (const BwFormula *formula, const char *name, const char *when);
/* The fraction of @over and the symbol of @name, by @under and @variable: du/dt. */
void bw_formula_add_derivative (const BwFormula *formula, const char *over, const char *name, const char *under,
                                const char *variable);
