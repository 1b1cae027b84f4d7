/* What the two views of steady states in space share. */
#pragma once

#include "analysis/bw-analysis.h"
#include "numerics/space/bw-patterns.h"

typedef enum
{
  BW_SHOW_PEAK,
  BW_SHOW_MEAN,
} BwPatternShow;

extern const BwChoice bw_pattern_shows[];

#define BW_SPEC_PATTERN_SHOW                                                                                       \
  {                                                                                                                \
    "show", BW_SETTING_CHOICE, N_ ("Show"), N_ ("What to plot of each profile"), .fallback = "peak",               \
                                                                                 .choices = bw_pattern_shows       \
  }

/* For applies (): a domain, and nothing that changes with time. */
gboolean bw_require_steady_space (const BwModel *model, GError **error);
gboolean bw_patterns_apply (const BwModel *model, GError **error);

/* Its peak or its mean, as the settings "show" and "state" ask. */
double bw_pattern_height (const BwPattern *pattern, const BwSettings *settings);

/* Adds the branches and their special points, with that height upwards. Sets no axis. */
void bw_patterns_draw (BwFigure *figure, const BwPatterns *patterns, BwPatternShow show, guint state);

/* By the rising peak of the first state. */
void bw_patterns_sort (GPtrArray *patterns);

/* The samples at one value, in that order. The array does not own them. */
GPtrArray *bw_patterns_at (const BwPatterns *patterns, double value);

/* Its members, inside an object that the caller has begun. */
void bw_pattern_write (const BwPattern *pattern, const BwModel *model, BwJson *json);

const char *bw_pattern_stability_name (const BwPattern *pattern);

/* The first state that is not zero everywhere, or the number of those that are listed. */
guint bw_pattern_first_present (const BwPattern *pattern, const BwModel *model);

/* Its unstable roots, or NaN. */
double bw_pattern_count_unstable (const BwPattern *pattern);

/* Gives the result the status, and notices of whatever was not resolved. The sweep was asked to start at @lowest.
 */
void bw_patterns_report (const BwPatterns *patterns, const BwModel *model, double lowest, BwResult *result);
