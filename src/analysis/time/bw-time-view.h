/* What the analyses that run a model through time have in common. */
#pragma once

#include "analysis/bw-analysis.h"
#include "numerics/time/bw-runs.h"

#define BW_SPEC_FROM                                                                                               \
  {                                                                                                                \
    "from", BW_SETTING_NUMBER, N_ ("Show from"), N_ ("The time at which the picture starts"), 0, 1e100             \
  }
#define BW_SPEC_SAMPLES                                                                                            \
  {                                                                                                                \
    "samples", BW_SETTING_INTEGER, N_ ("Samples"),                                                                 \
        N_ ("Times at which the solution is given, both ends included"), 2, BW_MAX_RESULT_VALUES                   \
  }
#define BW_SPEC_POSITIONS                                                                                          \
  {                                                                                                                \
    "positions", BW_SETTING_INTEGER, N_ ("Positions"),                                                             \
        N_ ("Places at which the solution is given, both ends included"), 2, BW_MAX_GRID + 1                       \
  }
#define BW_SPEC_LOG_COLOURS                                                                                        \
  {                                                                                                                \
    "log", BW_SETTING_BOOLEAN, N_ ("Logarithmic colours"),                                                         \
        N_ ("Colour by the logarithm, which shows the troughs between outbreaks"), 0, 0, "false"                   \
  }
#define BW_SPEC_TRANSIENT(FALLBACK)                                                                                \
  {                                                                                                                \
    "transient", BW_SETTING_NUMBER, N_ ("Transient"), N_ ("The share of each run that is left out"), 0, 0.999,     \
        FALLBACK                                                                                                   \
  }

#define BW_SPEC_STROBE                                                                                             \
  {                                                                                                                \
    "strobe", BW_SETTING_BOOLEAN, N_ ("Once a season"), N_ ("Show only the state at each turn of the season"),     \
        .fallback = "false"                                                                                        \
  }

/* For that setting. FALSE, with an error, where the model is no flow with a season. */
gboolean bw_time_view_require_season (BwSystem *system, double *season, GError **error);

gboolean bw_time_view_require_domain (const BwModel *model, GError **error);

/* A guess at the duration. It is that of the model's own parameters, so that a slider does not move the time axis,
 * unless a delay has grown too long for it. */
double bw_time_view_duration (BwSystem *system);

/* As bw_time_view_options (), for one run. Where "time" is not set it is chosen from trial runs, and reported. */
BwRunOptions bw_time_view_choose_options (const BwInput *input, BwResult *result, const BwJob *job);

/* The same for many runs, of @length times the guess at first. Unless "time" is set, @batch gets the patience to
 * lengthen them. */
BwRunOptions bw_time_view_batch_options (const BwInput *input, double length, BwBatch *batch);

/* The default tolerance of a run that is one of many, and of one whose peaks are drawn. */
#define BW_BATCH_TOLERANCE 1e-6
#define BW_ORBIT_TOLERANCE 1e-7

/* From the settings "time", "tolerance" and "grid". A draft is less exact. */
BwRunOptions bw_time_view_options (const BwInput *input);

/* The setting "steps", fewer for a draft. */
guint bw_time_view_steps (const BwInput *input, guint fewest);

/* The setting "samples", or else enough to follow the oscillations, up to @most. */
guint bw_time_view_samples (const BwInput *input, BwSystem *system, double duration, guint most);

/* FALSE, with an error, if a result would hold too many numbers. */
gboolean bw_time_view_check_size (double values, GError **error);

/* The same if the setting "grid" is too fine for a rectangle. */
gboolean bw_time_view_check_grid (const BwInput *input, GError **error);

/* The next item of an array: @values at the positions of @run, which on a rectangle are an array for each y. */
void bw_time_view_write_field (BwJson *json, const BwTrajectory *run, const double *values);

/* The setting "noise-step", or else a step that suits the model. */
double bw_time_view_noise_step (const BwInput *input, BwResult *result, double duration, const BwJob *job);

/* Gives a single run the model's noise, if it has any, and reports the step. */
void bw_time_view_add_noise (const BwInput *input, BwResult *result, BwRunOptions *options, const BwJob *job);

/* Runs from the setting "from", after checking it and the size, and reports on the run. NULL with an error. */
BwTrajectory *bw_time_view_run (const BwInput *input, BwResult *result, BwRunOptions options, guint samples,
                                guint positions, const BwJob *job, GError **error);

/* Why a single run stopped, in the status and the JSON, and what is to be doubted about its grid. */
void bw_time_view_report (BwResult *result, const BwModel *model, const BwRunEnd *end);

void bw_time_view_report_doubts (BwResult *result, const BwRunEnd *end);

/* The same for many runs, with the count of each kind of failure. */
void bw_time_view_report_many (BwResult *result, const BwModel *model, const BwRunEnd *ends, gsize count);

/* Gives a sweep's figure its parameter axis, shades where runs failed, and writes "parameter", "values" and
 * "statuses". */
void bw_time_view_finish_sweep (BwResult *result, const BwModel *model, BwSweep sweep, const BwRunEnd *ends,
                                guint count);

void bw_time_view_set_time_axis (BwFigure *figure, BwAxisId id, const BwModel *model, double from, double to);
void bw_time_view_set_parameter_axis (BwFigure *figure, BwAxisId id, const BwModel *model, BwSweep sweep);

/* "22.57", or with a timescale "22.57 (14.9 years)". */
char *bw_time_view_format_time (const BwModel *model, double time, int digits);

/* A notice where runs have not settled, with the advice that fits. */
void bw_time_view_report_unsettled (BwResult *result, const BwInput *input, guint unsettled, guint count);
