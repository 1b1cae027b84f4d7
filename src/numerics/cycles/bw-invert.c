#include "numerics/cycles/bw-invert.h"

#include <math.h>

gboolean
bw_invert_small (guint size, double *a, guint *pivots)
{
  for (guint k = 0; k < size; k++)
    {
      double *row = a + k * size, pivot;

      pivots[k] = k;
      for (guint i = k + 1; i < size; i++)
        if (fabs (a[i * size + k]) > fabs (a[pivots[k] * size + k]))
          pivots[k] = i;
      for (guint j = 0; j < size && pivots[k] != k; j++)
        {
          double kept = row[j];
          row[j] = a[pivots[k] * size + j];
          a[pivots[k] * size + j] = kept;
        }
      pivot = 1 / row[k];
      if (!isfinite (pivot))
        return FALSE;
      row[k] = 1;
      for (guint j = 0; j < size; j++)
        row[j] *= pivot;
      for (double *other = a; other < a + size * size; other += size)
        {
          double factor = other[k];

          if (other == row || factor == 0)
            continue;
          other[k] = 0;
          for (guint j = 0; j < size; j++)
            other[j] -= factor * row[j];
        }
    }
  for (guint k = size; k-- > 0;)
    for (double *row = a; row < a + size * size && pivots[k] != k; row += size)
      {
        double kept = row[k];
        row[k] = row[pivots[k]];
        row[pivots[k]] = kept;
      }
  return TRUE;
}
