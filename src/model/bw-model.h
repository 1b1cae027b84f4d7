/* A model that has been parsed and checked. It never changes, so threads share it and read its fields freely. */
#pragma once

#include "model/bw-dynamics.h"
#include "model/bw-mode-pairs.h"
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

/* What reaches across space in an equation. */
typedef enum
{
  BW_TERM_SLOPE,      /* ∂/∂x of what has no derivative in it */
  BW_TERM_FLUX_SLOPE, /* that of one argument inside a flux, where a boundary condition may set it */
  BW_TERM_DIVERGENCE, /* ∂/∂x of such a flux */
  BW_TERM_MEAN,
  BW_TERM_NEARBY,
  BW_TERM_GAUSSIAN,
} BwTermKind;

typedef struct
{
  BwTermKind kind;
  BwNode operand;
  BwNode reach; /* of a kernel, in parameters; else 0 */
} BwSpaceTerm;

typedef enum
{
  BW_BOUNDARY_FREE,
  BW_BOUNDARY_VALUE,
  BW_BOUNDARY_SLOPE,
} BwBoundaryKind;

typedef struct
{
  BwBoundaryKind kind;
  BwNode value;
  guint line; /* of its statement; 0 for the domain's own */
} BwBoundary;

typedef struct
{
  char *name;
  char *symbol;
  char *description;
  char *initial_text;
  double lo, hi; /* at the default parameters; bw_system_state_range () follows them */
  gboolean has_range;
  BwNode initial, rate, diffusion, lo_node, hi_node; /* the rate is that of a state that is the same everywhere */
  BwNode equation; /* in a model with transport: the rate with its terms. Else BW_NO_NODE */
  BwBoundary ends[2];
  guint order; /* of the highest derivative in x in its equation */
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

/* Lists of nodes that are evaluated together, by bw_system_evaluate (). Other fields hold indices into them. */
typedef enum
{
  BW_FORMULAS_TIMES,    /* of events, seasons and kernels: in parameters alone */
  BW_FORMULAS_LAGS,     /* each delay as it varies; empty unless one does */
  BW_FORMULAS_TRIGGERS, /* the levels of conditions and of their comparisons: positive where they hold */
  BW_FORMULAS_SURFACES, /* the levels on which rates jump with a state */
  BW_FORMULAS_RECALLED, /* for each hidden state, the expression whose past it holds */
  BW_FORMULAS_UNTIL,    /* the level of the form's condition, and its variance in unit time */
  BW_FORMULAS_SLIDING,  /* see bw-sliding.h */
  BW_FORMULAS_NAMED,    /* the named expressions */
  BW_FORMULAS_JUMPS,    /* and on from here, one list for each event: every state just after it */
} BwFormulas;

typedef enum
{
  BW_EVENT_EVERY,
  BW_EVENT_AT,
  BW_EVENT_WHEN,
} BwEventKind;

typedef struct
{
  BwEventKind kind;
  guint line;
  guint first, period;       /* among the times */
  guint trigger, n_compared; /* among the triggers: the condition, followed by its comparisons */
} BwEvent;

/* A kernel, by its ends among the times. Those of a gamma kernel are both its mean. */
typedef struct
{
  guint from, to;
} BwSpan;

#define BW_NO_SPAN G_MAXUINT

/* The Gauss points of a window. They give the mean to nine digits of what swings up to 70 radians across it. */
#define BW_WINDOW_POINTS 32

/* The forms in which a model can be built. All have the same parameters, and begin with the same states. The plain
 * form has no noise, and takes the mean over a window from delayed values at Gauss points. */
typedef enum
{
  BW_FORM_PLAIN = 0,
  BW_FORM_INTEGRALS = 1 << 0, /* each window is a hidden state, which a run must keep from drifting */
  BW_FORM_NOISE = 1 << 1,     /* the rates hold the noise, and are read as Stratonovich's */
  BW_FORM_AS_TYPED = 1 << 2,  /* with the noise, but without Itô's correction: for proofs */
} BwForm;

typedef struct _BwModel BwModel;
struct _BwModel
{
  char *text;
  char *title, *source; /* may be NULL */
  double timescale;     /* 0 where there is none */
  char *time_unit;

  gboolean uses_time;     /* a rate has t outside a delay */
  gboolean uses_position; /* a rate or an event has x or y */
  gboolean has_transport; /* space enters by more than each state's own diffusion, which is then 0 */
  gboolean is_mirrored;   /* with a domain: no x or boundary statement, and no drift to one side */
  GArray *terms;          /* of BwSpaceTerm, each after those in its operand */
  gboolean uses_state_in_delay;
  gboolean uses_time_test; /* a rate tests t for equality, which a flow never sees */
  gboolean has_events;     /* also where they are part of a map's rates */
  gboolean uses_random;    /* an initial value has random () */
  const BwDynamics *dynamics;
  const BwSpace *space;
  guint n_parameters, n_states, n_named, n_delays;
  BwParameter *parameters;
  BwState *states; /* in the order of the equations */
  BwNamed *named;
  BwNode *delays; /* distinct, each an expression in parameters; one that varies, as it is at the start */
  BwNode length;  /* of the domain */
  BwNode breadth; /* of a rectangle, along y; else 0 */
  GArray *pairs;  /* of BwModePair, by mode; NULL but on a rectangle */
  double aspect;  /* for which they are in order */
  BwGraph *graph;
  GPtrArray *statements; /* of BwStatement */

  BwForm form;
  guint n_listed; /* states that the text declares. After them come those of memory (), then any of window () */
  guint n_noises, n_integrals;
  gboolean is_ito; /* in BW_FORM_NOISE: a noise's strength takes a root, so the rates are read as Itô's instead */
  GPtrArray *formulas; /* of GArray of BwNode, by BwFormulas */
  GArray *events;      /* of BwEvent; empty in a map */
  GArray *kernels;     /* of BwSpan, for each hidden state */
  GArray *windows;     /* of BwSpan, for each delay: the window of which it is a Gauss point, or BW_NO_SPAN */
  gboolean has_windows;

  /* Of guint, among the times: the periods of the forcing. Empty where there is none, or it is not periodic. */
  GArray *periods;

  /* Of guint, and empty but in a model that is being fitted: the parameter that each tangent of a run moves. */
  GArray *unknowns;

  /* Only in a model from bw_model_derive (): the one that it was made from, and how many totals it holds. */
  BwModel *unheld;
  guint n_held;
};

/* @text is UTF-8. The message of an error begins "@origin:line:column: "; @place, which may be NULL, gets the
 * same place. */
BwModel *bw_model_parse (const char *text, const char *origin, BwPlace *place, GError **error);

/* The same model from other initial values: @initial has an expression or NULL for each state. */
BwModel *bw_model_with_initial (const BwModel *model, const char *const *initial, GError **error);

/* The same model in another @form. @until is NULL, or a condition for BW_FORMULAS_UNTIL, on which alone it can
 * fail. */
BwModel *bw_model_in_form (const BwModel *model, BwForm form, const char *until, GError **error);

/* The same model with these `unknowns`. */
BwModel *bw_model_with_unknowns (const BwModel *model, const GArray *unknowns);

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

static inline const GArray *
bw_model_formulas (const BwModel *model, guint list)
{
  return g_ptr_array_index (model->formulas, list);
}

static inline const BwEvent *
bw_model_event (const BwModel *model, guint index)
{
  return &g_array_index (model->events, BwEvent, index);
}

static inline BwModePair
bw_model_pair (const BwModel *model, guint mode)
{
  return g_array_index (model->pairs, BwModePair, mode);
}

/* How many events of one kind it has. */
guint bw_model_count_events (const BwModel *model, BwEventKind kind);

static inline gboolean
bw_model_has_varying_delay (const BwModel *model)
{
  return bw_model_formulas (model, BW_FORMULAS_LAGS)->len > 0;
}

/* Whether its forcing, by t or by events, repeats with a season. */
static inline gboolean
bw_model_is_seasonal (const BwModel *model)
{
  return model->periods->len > 0;
}

/* Slow. With every leaf 0 but the @parameters, which are NULL for the model's own. */
double bw_model_value (const BwModel *model, BwNode root, const double *parameters);

/* For the model's maker: adds @node to a list of formulas, and returns its index there. */
guint bw_model_add_formula (BwModel *model, guint list, BwNode node);

/* Whether @node changes with the parameter. */
gboolean bw_model_depends_on (const BwModel *model, BwNode node, guint parameter);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwModel, bw_model_unref)
