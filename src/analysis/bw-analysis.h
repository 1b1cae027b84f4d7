/* The analyses: one table that the window and the command line both walk.
 *
 * To add one, define `const BwAnalysis bw_analysis_phase_line = { .name = "phase-line", … };` and, in your folder's
 * meson.build, add its file to `analysis_sources` and 'phase-line' to `analysis_names`. */
#pragma once

#include "analysis/bw-result.h"
#include "base/bw-error.h"
#include "base/bw-job.h"
#include "kernel/bw-system.h"
#include "text/bw-observed.h"

typedef enum
{
  BW_WANT_JSON = 1 << 0,
  BW_WANT_FIGURE = 1 << 1,
  BW_WANT_TABLE = 1 << 2,
  BW_WANT_DRAFT = 1 << 3, /* a quick, coarse result, as during a drag */
} BwWants;

/* Called on a worker thread with a finished result marked as a draft; take a reference to keep it. */
typedef void (*BwPartialFunc) (BwResult *partial, gpointer user_data);

/* All that a run depends on, frozen. Threads share it and read its fields. */
struct _BwInput
{
  const BwAnalysis *analysis;
  BwKernel *kernel;     /* NULL only under BW_ANALYSIS_NEEDS_OBSERVED, as are the next two */
  const BwModel *model; /* with the user's initial values */
  double *parameters;
  BwSettings *settings;  /* with the defaults filled in */
  BwObserved *observed;  /* may be NULL */
  BwSettings *fit_setup; /* under BW_ANALYSIS_USES_FIT; either may be NULL */
  BwFitRecord *fit;
  BwWants wants;
  GPtrArray *notices;    /* on how the user's input was read; they go first in the result's */
  BwPartialFunc partial; /* may be NULL: then building partial results is wasted work */
  gpointer partial_data;
};

/* Every analysis; ends with NULL. */
const BwAnalysis *const *bw_analysis_list (void);

/* NULL with an error that suggests the nearest name. */
const BwAnalysis *bw_analysis_find (const char *name, GError **error);

gboolean bw_analysis_applies (const BwAnalysis *analysis, const BwModel *model, GError **error);

/* For applies (): gives @condition, and the error with @reason where it is false. */
gboolean bw_require (gboolean condition, const char *reason, GError **error);

/* For applies (): no delay that varies; no x in a rate; those with no events and no t outside a delay; and that
 * with at least @count parameters. */
gboolean bw_require_constant_delays (const BwModel *model, GError **error);
gboolean bw_require_uniform (const BwModel *model, GError **error);
gboolean bw_require_autonomous (const BwModel *model, GError **error);
gboolean bw_require_parameters (const BwModel *model, guint count, GError **error);

/* For @settings' analysis. Copies @settings and @parameters (NULL for the model's own), and keeps references to
 * the rest. Cheap. Fails where the analysis does not apply or the parameters make no sense, as with a negative
 * delay. */
BwInput *bw_input_new (BwKernel *kernel, const double *parameters, const BwSettings *settings, BwObserved *observed,
                       BwWants wants, GError **error);
BwInput *bw_input_ref (BwInput *input);
void bw_input_unref (BwInput *input);

/* Before the run starts. */
void bw_input_watch (BwInput *input, BwPartialFunc partial, gpointer user_data);
void bw_input_add_notice (BwInput *input, const char *notice);
void bw_input_offer_fit (BwInput *input, const BwSettings *setup, BwFitRecord *fit);

/* Equal for inputs that give the same result. It leaves out the wants and the view settings, which only
 * bw_result_present () needs. */
char *bw_input_fingerprint (const BwInput *input);

/* Runs the analysis and finishes its result. NULL, with an error, only for bad input. */
BwResult *bw_input_run (const BwInput *input, const BwJob *job, GError **error);

/* For run (): a new system at the input's parameters. */
BwSystem *bw_input_new_system (const BwInput *input);

/* For run(): an empty result, with the table and the JSON that the input wants. */
BwResult *bw_input_new_result (const BwInput *input);

/* For run (): shows what there is so far. Takes @partial, from bw_input_new_result (). */
void bw_input_publish (const BwInput *input, BwResult *partial);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwInput, bw_input_unref)
