/* A model's text as a tree, as it was written: for printing, typesetting and translating. */
#pragma once

#include "model/bw-graph.h"

typedef struct
{
  guint line, column, length; /* from 1, in characters */
} BwPlace;

typedef enum
{
  BW_EXPR_NUMBER,   /* value */
  BW_EXPR_NAME,     /* name */
  BW_EXPR_OPERATOR, /* op, on one operand (BW_OP_NEGATE, BW_OP_NOT) or two; a > b is held as b < a */
  BW_EXPR_CALL,     /* name (operands): a built-in function, the user's, laplacian, or a delayed state */
} BwExprKind;

typedef struct _BwExpr BwExpr;
struct _BwExpr
{
  BwExprKind kind;
  BwPlace place;
  double value;
  char *name;
  BwOp op;
  guint n_operands;
  BwExpr **operands;
  guint height;
};

typedef enum
{
  BW_STATEMENT_PARAM,     /* name, value, lo, hi, text */
  BW_STATEMENT_STATE,     /* name, value, lo, hi, text */
  BW_STATEMENT_LET,       /* name, arguments, value, text */
  BW_STATEMENT_RATE,      /* name, value */
  BW_STATEMENT_NEXT,      /* name, value */
  BW_STATEMENT_DOMAIN,    /* lo, hi, on a rectangle y_lo, y_hi, and the boundary condition in text */
  BW_STATEMENT_TITLE,     /* text */
  BW_STATEMENT_SOURCE,    /* text */
  BW_STATEMENT_TIMESCALE, /* value, text */
  BW_STATEMENT_BOUNDARY,  /* the end in text; the left side in value, and the right in from */
  BW_STATEMENT_SEASON,    /* value */
  BW_STATEMENT_NOISE,     /* name, text, and is_stratonovich */
  BW_STATEMENT_EVERY,     /* the period in value, from, updates */
  BW_STATEMENT_AT,        /* the time in value, updates */
  BW_STATEMENT_WHEN,      /* the condition in value, updates */
} BwStatementKind;

#define BW_N_STATEMENT_KINDS (BW_STATEMENT_WHEN + 1)

/* What an event does to one state. */
typedef struct
{
  BwPlace place;
  char *name;
  BwExpr *value;
} BwUpdate;

/* What a statement lacks is NULL. */
typedef struct
{
  BwStatementKind kind;
  BwPlace place;
  char *name;
  GStrv arguments;
  BwExpr *value, *lo, *hi, *y_lo, *y_hi;
  char *value_text; /* value, as it was typed */
  char *text;
  BwExpr *from;
  GArray *updates; /* of BwUpdate */
  gboolean is_stratonovich;
} BwStatement;

/* An array of BwStatement pointers. On failure @place says where, and the message does not. */
GPtrArray *bw_syntax_parse (const char *text, BwPlace *place, GError **error);
BwExpr *bw_syntax_parse_expression (const char *text, BwPlace *place, GError **error);
void bw_expr_free (BwExpr *expr);

/* Text in the model language that parses back to the same tree. */
char *bw_expr_print (const BwExpr *expr);
char *bw_syntax_print (const GPtrArray *statements);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwExpr, bw_expr_free)
