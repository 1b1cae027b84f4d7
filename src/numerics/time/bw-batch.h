/* Many runs of one model, from different parameters or starts. bw-runs.h computes them. */
#pragma once

#include "numerics/time/bw-long-term.h"

/* Both are called on any thread. The first changes what it likes of the parameters, or of the starting state. The
 * second is lent the run, and says whether it has settled. It is called again if the run is lengthened. */
typedef void (*BwPlaceFunc) (guint index, double *parameters, double *start, gpointer user_data);
typedef gboolean (*BwDoneFunc) (guint index, const BwLongTerm *late_run, gpointer user_data);

typedef struct
{
  guint count;
  guint state;         /* to watch; in space at the left end, or the middle for zero boundaries */
  double transient;    /* as a share of the duration */
  guint keep;          /* at most so many iterates or steps */
  gboolean only_turns; /* steps in which the watched state does not turn may be left out, bar the first and last */
  gboolean track;      /* fill in the extents */
  guint n_exponents;
  gboolean sets_start; /* @place is given a constant state, the model's own at the run's parameters, to change */
  double patience;     /* the work that may go into lengthening runs that have not settled, as in BwRunEnd */
  BwPlaceFunc place;   /* may be NULL */
  BwDoneFunc done;
  gpointer user_data;
} BwBatch;

/* Sets @system's parameters for run @index, and fills @start with where it starts, at x = 0. */
void bw_batch_place (const BwBatch *batch, const BwRunOptions *options, guint index, BwSystem *system,
                     double *start);
