/* Text to tokens, including the characters that come with an equation pasted from a paper. */
#pragma once

#include "model/bw-syntax.h"

typedef enum
{
  BW_TOKEN_END,
  BW_TOKEN_NEWLINE,
  BW_TOKEN_NAME,
  BW_TOKEN_NUMBER,
  BW_TOKEN_STRING,
  BW_TOKEN_SUPERSCRIPT, /* such as ² or ⁻¹: a power */
  BW_TOKEN_SYMBOL,
  BW_TOKEN_INVALID, /* with the reason in problem */
} BwTokenKind;

typedef struct
{
  BwTokenKind kind;
  BwPlace place;
  const char *start, *end; /* in the text */
  const char *symbol;      /* in ASCII */
  const char *problem;
  double value;
} BwToken;

/* A copy of a lexer looks ahead without moving the original. */
typedef struct
{
  const char *at;
  guint line, column, open_brackets;
  BwToken token;
} BwLexer;

/* @text is valid UTF-8. Reads the first token. */
void bw_lexer_init (BwLexer *lexer, const char *text);
void bw_lexer_next (BwLexer *lexer);

/* Whether the token is this symbol or this name. */
gboolean bw_token_is (const BwToken *token, const char *text);

/* The token's text; for a string, what stands between the quotes. */
char *bw_token_text (const BwToken *token);
