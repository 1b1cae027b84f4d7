/* What is known while a model is built: the meaning of each name, and the first error. Private to this folder. */
#pragma once

#include "base/bw-error.h"
#include "model/bw-dynamics.h"
#include "model/bw-model.h"
#include "model/bw-syntax.h"

typedef struct
{
  const BwStatement *statement;
  guint
      index; /* among the parameters, the noises or the states; G_MAXUINT for a state without an equation so far */
  BwNode node; /* of a named expression, once it is known */
  gboolean in_progress;
} BwDefinition;

/* A value from the past. */
typedef struct
{
  BwNode length;
  BwNode from, to; /* of the window in which it is a Gauss point, or BW_NO_NODE */
} BwDelay;

/* A call of memory (), or of window () where that is a state. */
typedef struct
{
  BwPlace place;
  BwNode recalled, from, to; /* the last two are both the mean, for a memory */
  guint shape;               /* 0 for a window */
  guint first;               /* its first hidden state, among those of its kind */
} BwRecall;

typedef struct
{
  BwGraph *graph;
  guint n_states; /* with the room for hidden ones */
  guint n_listed, memory_room;
  guint n_memories, n_integrals; /* hidden states that have been asked for */
  guint n_noises;
  BwForm form;
  GArray *recalls; /* of BwRecall */
  GArray *terms;   /* the model's */
  gboolean has_domain, is_rectangle;
  const BwDynamics *dynamics;
  GHashTable *by_name;     /* to BwDefinition */
  GHashTable *by_spelling; /* so that τ finds tau; NULL where two names spell alike */
  GArray *delays;          /* of BwDelay */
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

gboolean bw_scope_is_reserved (const char *name);

/* 0 for x in a model with a domain, 1 for y on a rectangle, and otherwise −1. */
int bw_scope_find_coordinate (const BwScope *scope, const char *name);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (BwScope, bw_scope_clear)
