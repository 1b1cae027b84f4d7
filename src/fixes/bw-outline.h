/* What can be told of a text that does not parse: its statements, their expressions as tokens, and its names. */
#pragma once

#include "model/bw-lexer.h"

typedef enum
{
  BW_NAME_DECLARED = 1 << 0, /* by the text or by the language */
  BW_NAME_STATE = 1 << 1,    /* declared as one, or with an equation */
  BW_NAME_FUNCTION = 1 << 2,
} BwNameRoles;

typedef struct
{
  const char *start;    /* in the text */
  char *state;          /* whose equation this is, or NULL */
  GStrv arguments;      /* of a function, or NULL */
  GArray *tokens;       /* of BwToken: the expression */
  gboolean is_constant; /* it may use no parameter */
} BwOutlineStatement;

typedef struct
{
  GArray *statements; /* of BwOutlineStatement: those that have an expression */
  GHashTable *roles;  /* by the name's ASCII spelling */
  gboolean has_domain;
  gboolean has_next; /* an equation is that of a map */
} BwOutline;

/* It points into @text. */
BwOutline *bw_outline_new (const char *text);
void bw_outline_free (BwOutline *outline);

/* 0 for a name that is unknown in @statement, which may be NULL. */
BwNameRoles bw_outline_get_roles (const BwOutline *outline, const BwOutlineStatement *statement, const char *name);
void bw_outline_add_roles (BwOutline *outline, const char *name, BwNameRoles roles);

/* Before the first token and after the last stands one of kind BW_TOKEN_END. */
const BwToken *bw_tokens_get (const GArray *tokens, gssize index);

/* The index of the bracket that closes the one at @open, or the number of tokens. */
gssize bw_tokens_find_close (const GArray *tokens, gssize open);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwOutline, bw_outline_free)
