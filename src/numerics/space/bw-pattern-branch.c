#include "numerics/space/bw-pattern-branch.h"

void
bw_pattern_point_free (BwPatternPoint *point)
{
  if (point == NULL)
    return;
  bw_pattern_unref (point->pattern);
  g_ptr_array_unref (point->arms);
  g_free (point->shape);
  g_free (point);
}

void
bw_pattern_branch_free (BwPatternBranch *branch)
{
  if (branch == NULL)
    return;
  g_ptr_array_unref (branch->patterns);
  g_ptr_array_unref (branch->points);
  g_ptr_array_unref (branch->samples);
  g_free (branch);
}
