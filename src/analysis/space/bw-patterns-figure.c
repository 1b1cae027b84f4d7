/* Branches of steady states in space, and their special points, on a figure. */
#include "analysis/space/bw-patterns-report.h"

#define PICK "pattern near={y} number="

static const struct
{
  const char *label;
  BwShape shape;
} events[] = {
  [BW_PATTERN_FOLD] = { N_ ("fold"), BW_SHAPE_CIRCLE },
  [BW_PATTERN_BRANCH] = { N_ ("branch point"), BW_SHAPE_SQUARE },
  [BW_PATTERN_HOPF] = { N_ ("Hopf"), BW_SHAPE_DIAMOND },
};

static double
height_of (const BwPattern *pattern, BwPatternShow show, guint state)
{
  return (show == BW_SHOW_MEAN ? pattern->mean : pattern->max)[state];
}

double
bw_pattern_height (const BwPattern *pattern, const BwSettings *settings)
{
  return height_of (pattern, bw_settings_get_index (settings, "show"), bw_settings_get_index (settings, "state"));
}

static void
draw_branch (BwFigure *figure, const BwPatternBranch *branch, BwPatternShow show, guint state)
{
  const BwStyle styles[] = {
    [BW_STABILITY_STABLE] = { .label = _ ("stable"),
                              .color = BW_COLOR_STABLE,
                              .dash = BW_DASH_SOLID,
                              .pick = PICK },
    [BW_STABILITY_UNSTABLE] = { .label = _ ("unstable"),
                                .color = BW_COLOR_UNSTABLE,
                                .dash = BW_DASH_DASHED,
                                .pick = PICK },
    [BW_STABILITY_CRITICAL] = { .label = _ ("neutral"),
                                .color = BW_COLOR_MUTED,
                                .dash = BW_DASH_DASH_DOT,
                                .pick = PICK },
    [BW_STABILITY_UNKNOWN] = { .label = _ ("unknown"),
                               .color = BW_COLOR_MUTED,
                               .dash = BW_DASH_DOTTED,
                               .pick = PICK },
  };
  BwStability drawn = BW_STABILITY_UNKNOWN;
  BwLayer *line = NULL;

  for (guint k = 1; k < branch->patterns->len; k++)
    {
      /* Between two special points in one step nothing was measured. */
      const gboolean is_between =
          bw_pattern_branch_at (branch, k - 1)->roots->len + bw_pattern_branch_at (branch, k)->roots->len == 0
          && bw_pattern_branch_stability (branch, k) == BW_STABILITY_CRITICAL;
      const BwStability stability = is_between ? BW_STABILITY_UNKNOWN : bw_pattern_branch_stability (branch, k);

      if (line == NULL || stability != drawn)
        {
          line = bw_figure_add_line (figure, NULL, NULL, 0, &styles[drawn = stability]);
          bw_layer_add_point (line, bw_pattern_branch_at (branch, k - 1)->value,
                              height_of (bw_pattern_branch_at (branch, k - 1), show, state));
        }
      bw_layer_add_point (line, bw_pattern_branch_at (branch, k)->value,
                          height_of (bw_pattern_branch_at (branch, k), show, state));
    }
}

void
bw_patterns_draw (BwFigure *figure, const BwPatterns *patterns, BwPatternShow show, guint state)
{
  for (guint k = 0; k < patterns->branches->len; k++)
    draw_branch (figure, patterns->branches->pdata[k], show, state);
  for (guint k = 0; k < patterns->points->len; k++)
    {
      const BwPatternPoint *point = patterns->points->pdata[k];

      bw_figure_add_marker (figure, point->pattern->value, height_of (point->pattern, show, state),
                            BW_STYLE (.label = _ (events[point->type].label), .color = BW_COLOR_SPECIAL,
                                      .shape = events[point->type].shape,
                                      .size = point->n_unstable == 0 ? 1 : 0.6));
    }
}
