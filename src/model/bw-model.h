/* A model that has been parsed and checked. It never changes, so threads share it and read its fields freely. */
#pragma once

#include "model/bw-dynamics.h"
#include "model/bw-space.h"
#include "model/bw-syntax.h"

typedef struct
{
  char *name;
  char *symbol;      /* as displayed: see bw-symbol.h */
  char *description; /* may be NULL */
  double value;
  double lo, hi; /* chosen from the value where the model gives none */
  gboolean has_range;
} BwParameter;

typedef struct
{
  char *name;
  char *symbol;
  char *description;
  char *initial_text;
  double lo, hi; /* at the default parameters; bw_system_state_range () follows them */
  gboolean has_range;
  BwNode initial, rate, diffusion, lo_node, hi_node; /* the rate leaves out the diffusion term */
} BwState;

/* A range of one parameter. */
typedef struct
{
  guint parameter;
  double lo, hi; /* lo < hi */
} BwSweep;

/* A `let` without arguments. */
typedef struct
{
  char *name;
  char *symbol;
  char *description;
  BwNode node;
  BwUses uses; /* BW_USES_PARAMETER or 0 for a threshold, which has one value at given parameters */
} BwNamed;

typedef struct _BwModel BwModel;
struct _BwModel
{
  char *text;
  char *title, *source; /* may be NULL */
  double timescale;     /* 0 where there is none */
  char *time_unit;

  gboolean uses_time;     /* a rate has t outside a delay */
  gboolean uses_position; /* a rate has x */
  gboolean uses_random;   /* an initial value has random () */
  const BwDynamics *dynamics;
  const BwSpace *space;
  guint n_parameters, n_states, n_named, n_delays;
  BwParameter *parameters;
  BwState *states; /* in the order of the equations */
  BwNamed *named;
  BwNode *delays; /* distinct, each an expression in parameters */
  BwNode length;  /* of the domain */
  BwGraph *graph;
  GPtrArray *statements; /* of BwStatement */

  /* Only in a model from bw_totals_hold (): the one that it was made from, and how many totals it holds. */
  BwModel *unheld;
  guint n_held;
};

/* @text is UTF-8. The message of an error begins "@origin:line:column: "; @place, which may be NULL, gets the
 * same place. */
BwModel *bw_model_parse (const char *text, const char *origin, BwPlace *place, GError **error);

/* The same model from other initial values: @initial has an expression or NULL for each state. */
BwModel *bw_model_with_initial (const BwModel *model, const char *const *initial, GError **error);

/* A copy for its maker to change, with @model as its `unheld`. It takes @graph, which began as a copy of the
 * model's, and has room for one more parameter. Its texts are borrowed. */
BwModel *bw_model_derive (BwModel *model, BwGraph *graph);
BwModel *bw_model_ref (BwModel *model);
void bw_model_unref (BwModel *model);

/* The index, or −1 with an error that suggests the nearest name. */
int bw_model_find_parameter (const BwModel *model, const char *name, GError **error);
int bw_model_find_state (const BwModel *model, const char *name, GError **error);
int bw_model_find_named (const BwModel *model, const char *name, GError **error);

/* Whether @name is a built-in function, reserved or not. */
gboolean bw_model_is_function (const char *name);

/* A new array of the parameters' values as the text gives them. */
double *bw_model_default_parameters (const BwModel *model);

/* Whether @node changes with the parameter. */
gboolean bw_model_depends_on (const BwModel *model, BwNode node, guint parameter);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwModel, bw_model_unref)
