/* A model with a domain on spectral elements: its rate at every node, and the derivative of that.
 *
 * A divergence is taken in its weak form, so what one element loses its neighbour gains, and totals are kept to
 * rounding. A state whose value is set at an end is pulled to it there, far faster than anything else moves.
 *
 * A vector holds [state][node]. On a circle the last node is the first again: it is written, and never read. One
 * thread uses a field. */
#pragma once

#include "kernel/bw-lanes.h"
#include "kernel/bw-system.h"
#include "numerics/space/bw-spread.h"

/* How the elements meet the places where an equation jumps with x. */
typedef enum
{
  BW_PATCHES_NONE, /* there are none, or they were not looked for */
  BW_PATCHES_ALIGNED,
  BW_PATCHES_CHANGED,  /* their number is no longer that of the cuts, which stay where they last were */
  BW_PATCHES_TOO_MANY, /* for so few elements */
  BW_PATCHES_IGNORED,  /* too many for any, or the model has a kernel */
} BwPatches;

typedef struct
{
  BwElements elements;
  BwSystem *system; /* its own */
  const BwModel *model;
  gsize size;
  guint n_free; /* nodes that are read */
  gboolean is_nonlocal;
  double pull;
  double length; /* the domain's, until its owner sets another */
  BwPatches patches;

  /* Private. A row has a value for each point. */
  BwKernel *pointwise;
  const GArray *terms;
  guint wide, n_passes; /* the pointwise model's states, and how often it is run for all terms to be known */
  guint *passes;        /* by term: after which of those its operand is known */
  gboolean *wanted;     /* [pass][output]: those that are read after it */
  BwLanes *rates, *jacobian;
  BwSpread **spreads;
  double t;
  double *densities;        /* one over each element's width */
  double *inputs, *outputs; /* rows: [block][pointwise state], and [pointwise state] */
  double *partials;         /* a row for each entry of the pointwise Jacobian */
  double *changes, *change; /* as the inputs, and two rows */
  const double **moved;     /* the change in each input, or NULL for none */
  guint *starts, *sources;  /* of the Jacobian's entries: the first of each output, and each one's input */
  double *probes;           /* rows with a number for each colour of nodes */
  gsize n_colours;          /* that they have room for */
} BwField;

/* At the parameters of @system. */
BwField *bw_field_new (const BwSystem *system, guint n_elements);
void bw_field_free (BwField *self);

void bw_field_set_parameter (BwField *self, guint parameter, double value);

/* bw-field-patches.c. The first moves joints to where the equations jump with x. They then follow the parameters,
 * through the second. */
void bw_field_align (BwField *self);
void bw_field_follow_patches (BwField *self);

/* The vectors of the delays stand @stride apart in @delayed, which is NULL where they equal @y. For a map the rate
 * is the next state. */
void bw_field_rate (BwField *self, double t, const double *y, const double *delayed, gsize stride, double *rate);

/* Sets the values that boundary conditions give, and chooses the pull that holds them. */
void bw_field_start (BwField *self, double *y);

/* Differentiates where the rate was last taken. The rest need this first. */
void bw_field_linearise (BwField *self);

/* The change in the rate for one in @y and in the delayed vectors. Either may be NULL, for none. With @is_local,
 * means and kernels stay as they are. */
void bw_field_apply (BwField *self, const double *y, const double *delayed, gsize stride, gboolean is_local,
                     double *out);

/* The same for @width changes in one @state of one @block at once, for the function below. @width is a multiple of
 * BW_FIELD_VECTOR. @rows starts with them as [point][change], and has room for one more such row and one for each
 * term.
 * @out is [state][node][change]. */
#define BW_FIELD_VECTOR 8
void bw_field_apply_many (BwField *self, guint block, guint state, gsize width, gboolean is_local, double *rows,
                          double *out);

/* bw-field-entries.c. Gives each entry of the Jacobian by the arguments of one @block: 0 for the present, or a
 * delay's number from 1. With @is_local, the entries come in the same order whatever their values. */
typedef void (*BwEntryFunc) (gsize row, gsize column, double value, gpointer user_data);
void bw_field_list_entries (BwField *self, guint block, gboolean is_local, BwEntryFunc func, gpointer user_data);

/* bw-field-check.c and bw-field-reach.c. */
typedef enum
{
  BW_FIELD_SOUND,
  BW_FIELD_BACKWARD,  /* its diffusion runs backward somewhere */
  BW_FIELD_WRONG_END, /* a state that only drifts has no value where it comes in, or one where it leaves */
} BwFieldFault;

BwFieldFault bw_field_check (BwField *self);

/* The largest rate at which the states change each other at one place, with each measured in its @units. */
double bw_field_reaction_rate (const BwField *self, const double *units);

/* What limits the disturbances that can grow: the modulus of their roots, and their wavenumber. Either may be
 * infinite. */
typedef struct
{
  double root, wave;
  double present; /* that modulus, were no reaction delayed */
} BwFieldReach;

BwFieldReach bw_field_reach (const BwField *self, const double *units);

/* A drift makes disturbances grow downstream by a factor that rounding error cannot follow. This gives that factor
 * at each node, as far as all states that diffuse share it. */
void bw_field_find_gauge (const BwField *self, double *gauge);

/* Each state's own diffusion coefficient, averaged over space; and the least that is positive, or infinity. */
void bw_field_find_diffusion (const BwField *self, double *means);
double bw_field_least_diffusion (const BwField *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwField, bw_field_free)
