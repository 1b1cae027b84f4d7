/* What defines an analysis. */
#pragma once

#include "analysis/bw-setting-spec.h"
#include "base/bw-job.h"
#include "kernel/bw-system.h"

typedef struct _BwAnalysis BwAnalysis;
typedef struct _BwFitRecord BwFitRecord;
typedef struct _BwInput BwInput;
typedef struct _BwResult BwResult;
typedef struct _BwSettings BwSettings;

typedef enum
{
  BW_ANALYSIS_IGNORES_SWEPT = 1 << 0, /* the current values of the parameters in its sweeps do not matter */

  BW_ANALYSIS_HAS_DRAFT = 1 << 1,          /* it is much quicker with BW_WANT_DRAFT */
  BW_ANALYSIS_USES_OBSERVED = 1 << 2,      /* it shows observed data where there is any */
  BW_ANALYSIS_NEEDS_OBSERVED = 1 << 3,     /* it is about observed data, and also runs with no model */
  BW_ANALYSIS_OPTIONAL_SWEEP = 1 << 4,     /* a sweep changes what it shows, so it takes none from other panes */
  BW_ANALYSIS_USES_NOISE = 1 << 5,         /* any other takes the model without its noise, and says so */
  BW_ANALYSIS_USES_FIT = 1 << 6,           /* it shows the session's fit where there is one */
  BW_ANALYSIS_SEARCHES = 1 << 7,           /* it makes a fit, and the window runs it only when asked to */
  BW_ANALYSIS_TAKES_SPATIAL_MAPS = 1 << 8, /* any other refuses a map with a domain */
  BW_ANALYSIS_TAKES_RECTANGLES = 1 << 9,   /* any other says that it needs one dimension */
} BwAnalysisFlags;

struct _BwAnalysis
{
  const char *name;
  const char *title, *help;   /* marked with N_(); the help is a few sentences */
  const BwSettingSpec *specs; /* ends with a NULL key */
  BwAnalysisFlags flags;

  /* FALSE with BW_ERROR_NOT_APPLICABLE and the reason. NULL where it applies to every model. */
  gboolean (*applies) (const BwModel *model, GError **error);

  /* Fills unset settings. It runs on the main thread, so it is cheap. May be NULL. Beforehand the framework fills
   * in the specs' fallbacks; afterwards, "state" with the first state. */
  void (*defaults) (BwSettings *settings, BwSystem *system);

  /* A result from bw_input_new_result (), also where the computation stopped early or was cancelled. NULL, with an
   * error, only for bad input. */
  BwResult *(*run) (const BwInput *input, const BwJob *job, GError **error);

  /* The flags, where they depend on the settings. May be NULL. */
  BwAnalysisFlags (*get_flags) (const BwSettings *settings);
};
