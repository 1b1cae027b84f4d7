/* The state that the parsers of expressions and of statements share. Private to this folder. */
#pragma once

#include "model/bw-lexer.h"

typedef struct
{
  BwLexer lexer;
  const char *consumed; /* the end of the last token taken */
  guint depth, n_nodes;
  GError *error; /* the first; after it every function fails */
  BwPlace place;
} BwParser;

/* FALSE, with an error, where the text is too long or not UTF-8. */
gboolean bw_parser_init (BwParser *parser, const char *text);

/* Hands over the error, if there is one, and says whether all went well. */
gboolean bw_parser_finish (BwParser *parser, BwPlace *place, GError **error);
void bw_parser_advance (BwParser *parser);
gboolean bw_parser_accept (BwParser *parser, const char *text);
gboolean bw_parser_expect (BwParser *parser, const char *text);

/* Fails at the current token, where @wanted should have stood. */
gboolean bw_parser_fail (BwParser *parser, const char *wanted);
BwExpr *bw_parser_expression (BwParser *parser);
gboolean bw_parser_end_of_line (BwParser *parser);

/* How tightly an operator binds: higher is tighter. */
guint bw_op_precedence (BwOp op);
