/* Gives names their meaning, and turns syntax into nodes of a graph. Private to this folder. */
#pragma once

#include "base/bw-error.h"
#include "model/bw-dynamics.h"
#include "model/bw-syntax.h"

typedef struct
{
  const BwStatement *statement;
  guint index; /* among the parameters or the states; G_MAXUINT for a state without an equation so far */
  BwNode node; /* of a named expression, once it is known */
  gboolean in_progress;
} BwDefinition;

typedef struct
{
  BwGraph *graph;
  guint n_states;
  gboolean has_domain;
  const BwDynamics *dynamics;
  GHashTable *by_name;     /* to BwDefinition */
  GHashTable *by_spelling; /* so that τ finds tau; NULL where two names spell alike */
  GArray *delays;          /* of BwNode */
  guint depth, visits;
  int drawer;          /* what random () is drawn for: a state's index, or minus the line of a named expression */
  guint draws;         /* how often it has been so far */
  gboolean rehearsing; /* checking a function's body, whose arguments have no values yet */
  GError *error;       /* the first */
  BwPlace place;
} BwScope;

void bw_scope_init (BwScope *scope);
void bw_scope_clear (BwScope *scope);
gboolean bw_scope_fail (BwScope *scope, BwPlace place, BwError code, const char *format, ...) G_GNUC_PRINTF (4, 5);
void bw_scope_fail_unknown (BwScope *scope, BwPlace place, const char *name, const char *const *arguments);
BwDefinition *bw_scope_define (BwScope *scope, const BwStatement *statement);
BwDefinition *bw_scope_lookup (const BwScope *scope, const char *name);

/* After an error these give a constant, so that the caller may check once, at the end. */
BwNode bw_scope_lower (BwScope *scope, const BwExpr *expr);
BwNode bw_scope_lower_named (BwScope *scope, BwDefinition *definition);

/* Finds the errors in a function that nothing calls. */
void bw_scope_rehearse (BwScope *scope, BwDefinition *definition);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (BwScope, bw_scope_clear)
