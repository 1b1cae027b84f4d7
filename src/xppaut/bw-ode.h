/* An .ode file on its way to the model language: lines, then declarations, then translated formulas.
 * Private to this folder. Each step returns FALSE or NULL after bw_ode_fail (). */
#pragma once

#include "base/bw-error.h"
#include "model/bw-model.h"

/* Stands for "inf", which the model language lacks. It leaves room to be multiplied by ordinary numbers. */
#define BW_ODE_INFINITY 1e300

typedef enum
{
  BW_ODE_COMMENT,
  BW_ODE_PARAMETER,
  BW_ODE_NUMBER,
  BW_ODE_DERIVED,
  BW_ODE_FUNCTION,
  BW_ODE_FIXED,
  BW_ODE_STATE,
  BW_ODE_AUX,
  BW_ODE_NOISE,
  BW_ODE_EVENT,
} BwOdeKind;

typedef struct
{
  double lo, hi;
} BwOdeRange;

typedef struct _BwOdeEntry BwOdeEntry;

/* One assignment of an event. */
typedef struct
{
  const char *name, *text;
  const BwOdeEntry *target; /* NULL where it changes nothing in the model */
  BwExpr *formula, *translated;
} BwOdeUpdate;

/* All that an entry points to belongs to the BwOde. */
struct _BwOdeEntry
{
  BwOdeKind kind;
  guint line;
  guint address;     /* among the constants, the states or the fixed quantities, for shift () */
  const char *name;  /* as typed; the text of a comment */
  const char *alias; /* in the model */
  const char *text;  /* of its formula or its value, as typed */
  GPtrArray *arguments;
  BwExpr *heading; /* a function with its arguments, as the model names them */
  BwExpr *formula, *translated;
  double value;          /* of a parameter or a number; a state's at the start; the sign of an event */
  GArray *updates;       /* of BwOdeUpdate, for an event, whose formula is its condition */
  BwExpr *past;          /* a state's history, or NULL for zero */
  const char *past_text; /* as typed: XPPAUT reads it only for a state that is delayed */
  guint past_line;       /* where it was given */
  BwExpr *start;         /* from x[1..9](0)=, which overrides the value and gives no history */
  BwExpr *initial;       /* history and starting value as one translated formula */
  gboolean delayed;      /* a state whose past is used */
  guint lags;            /* how many past values of a state a map needs */
  gboolean frozen;       /* a parameter that sets a size or an index */
  gboolean inlined;      /* a function that is written out where it is used */
  gboolean used;         /* a noise, or a name that is not plain, that stands in some formula */
  gboolean switched;     /* a parameter that an event changes, so that it is a state in the model */
  gboolean draws;        /* a function or fixed quantity that calls ran () or normal () */
  gboolean tabulates;    /* the function that fills a table */
  gboolean skipped;      /* left out of the model */
  BwOdeRange range;
};

typedef struct
{
  guint number;
  const char *text;
  gboolean from_array; /* a one-line array, not a block */
} BwOdeLine;

typedef struct
{
  const char *origin;
  guint line; /* the one being worked on */
  GError *error;
  GPtrArray *notices;
  GPtrArray *memory;       /* blocks that live as long as this does */
  gsize budget;            /* operations left */
  GArray *lines;           /* of BwOdeLine */
  GPtrArray *entries;      /* of BwOdeEntry, in the file's order */
  GHashTable *names;       /* lower case name → entry */
  gsize longest_odd_name;  /* in bytes, of those that are not plain */
  GHashTable *aliases;     /* name in the model → entry, or NULL */
  GHashTable *lag_aliases; /* of the past values of a map */
  GPtrArray *constants, *states, *fixed;
  GPtrArray *draws;    /* the names of the noises that stand for ran () and normal () */
  GHashTable *options; /* the @ options that mean something here, by their full name in lower case */
  gboolean is_map;
} BwOde;

/* Both put the place before the message. The first failure is the one kept. */
gboolean bw_ode_fail (BwOde *ode, BwError code, const char *format, ...) G_GNUC_PRINTF (3, 4);
void bw_ode_notice (BwOde *ode, const char *format, ...) G_GNUC_PRINTF (2, 3);

/* Refuses @feature, a translated noun phrase, which the file calls @word. */
gboolean bw_ode_refuse (BwOde *ode, const char *feature, const char *word);

/* Says that @text, which XPPAUT would misread, is taken as its author meant it. */
void bw_ode_notice_misreading (BwOde *ode, const char *text);

/* Letters, digits and underscores, with no digit first. XPPAUT also allows any other: 2B, k-1, Ca2+. */
gboolean bw_ode_is_plain_name (const char *name);

void bw_ode_init (BwOde *ode, const char *origin);
void bw_ode_clear (BwOde *ode);

/* Takes over @text. */
char *bw_ode_keep (BwOde *ode, char *text);
BwOdeEntry *bw_ode_find (const BwOde *ode, const char *name);
BwOdeEntry *bw_ode_find_alias (const BwOde *ode, const char *alias);
double bw_ode_option (const BwOde *ode, const char *name, double fallback);

/* A name that the model language allows and that nothing else has. @entry may be NULL. */
const char *bw_ode_new_alias (BwOde *ode, const char *name, BwOdeEntry *entry);

/* Nodes of a formula, which may share operands. A NULL operand gives NULL, as does a formula past a limit. */
BwExpr *bw_ode_number (BwOde *ode, double value);
BwExpr *bw_ode_name (BwOde *ode, const char *name);
BwExpr *bw_ode_operator (BwOde *ode, BwOp op, BwExpr *a, BwExpr *b);
BwExpr *bw_ode_call (BwOde *ode, const char *name, BwExpr *const *operands, guint count);

/* Parses by XPPAUT's rules. "if" and "sum" become calls. Names that are not plain must have been declared, or be
 * among @arguments, which may be NULL. */
BwExpr *bw_ode_parse_formula (BwOde *ode, const char *text, const GPtrArray *arguments);

/* NULL after a failure. */
BwOdeEntry *bw_ode_define (BwOde *ode, BwOdeKind kind, const char *name, const char *formula);
BwOdeEntry *bw_ode_add_entry (BwOde *ode, BwOdeKind kind, const char *name);

/* Each takes what follows its keyword. A table becomes functions. */
void bw_ode_read_table (BwOde *ode, const char *text);
void bw_ode_read_event (BwOde *ode, const char *text);

/* Once every name is known: finds what an event changes, and parses its formulas. */
void bw_ode_settle_event (BwOde *ode, BwOdeEntry *event);

/* When a draw is made. */
typedef enum
{
  BW_ODE_DRAW_AT_START,
  BW_ODE_DRAW_ONCE, /* in an iteration of a map, or an event */
  BW_ODE_DRAW_IN_RATE,
} BwOdeDraw;

/* What stands for ran (@operands[0]), or with @is_normal for normal (@operands[0], @operands[1]). */
BwExpr *bw_ode_draw (BwOde *ode, BwOdeDraw when, gboolean is_normal, BwExpr *const *operands);

/* XPPAUT's step, and whether its method reads "wiener" as Stratonovich does. */
double bw_ode_step (const BwOde *ode);
gboolean bw_ode_is_stratonovich (const BwOde *ode);

gboolean bw_ode_split_lines (BwOde *ode, const char *text);
gboolean bw_ode_read_declarations (BwOde *ode);
gboolean bw_ode_translate (BwOde *ode);

/* Names the state's value @lag iterations ago, for a map. */
const char *bw_ode_lag_alias (BwOde *ode, const BwOdeEntry *state, guint lag);

/* The state's translated history at @time, for the start of such a value. */
BwExpr *bw_ode_past_at (BwOde *ode, const BwOdeEntry *state, double time);

/* Sets the range of each parameter and state, from @model, which is the translation without ranges. */
void bw_ode_choose_ranges (BwOde *ode, const BwModel *model);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (BwOde, bw_ode_clear)
