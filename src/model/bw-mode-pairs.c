#include "model/bw-mode-pairs.h"

#include <math.h>

/* Squares of wavenumbers are equal within this share, which forgives √3 typed to eight digits. */
#define SAME_SQUARE 1e-7

typedef struct
{
  BwModePair pair;
  double excess; /* of its k² over that of the first mode */
} Ranked;

static int
compare_ranked (gconstpointer a, gconstpointer b)
{
  const Ranked *first = a, *second = b;

  if (first->excess != second->excess)
    return first->excess > second->excess ? 1 : -1;
  return (first->pair.y > second->pair.y) - (first->pair.y < second->pair.y);
}

/* Without the cancellation that a thin strip would bring. */
static double
excess_of (BwModePair pair, guint first, double aspect)
{
  return ((double) pair.x * pair.x - first * first) + ((double) pair.y * pair.y - first * first) * aspect * aspect;
}

GArray *
bw_mode_pairs_list (const BwSpace *space, double aspect)
{
  const guint first = space->first_mode, count = BW_MAX_MODE + 1 - first;
  g_autoptr (GArray) ranked = g_array_new (FALSE, FALSE, sizeof (Ranked));
  GArray *pairs = g_array_set_size (g_array_sized_new (FALSE, TRUE, sizeof (BwModePair), BW_MAX_MODE + 1), first);

  /* Past these, every pair that is listed lies along one side. */
  aspect = CLAMP (aspect, 0.5 / BW_MAX_MODE, 2 * BW_MAX_MODE);

  double bound = fmin (1, aspect * aspect);

  while (ranked->len < count)
    {
      bound *= 2;
      g_array_set_size (ranked, 0);
      for (BwModePair pair = { first, first }; excess_of (pair, first, aspect) <= bound; pair.x = first, pair.y++)
        for (; excess_of (pair, first, aspect) <= bound; pair.x++)
          g_array_append_vals (ranked, &(Ranked){ .pair = pair, .excess = excess_of (pair, first, aspect) }, 1);
    }
  g_array_sort (ranked, compare_ranked);
  for (guint k = 0; k < count; k++)
    g_array_append_val (pairs, g_array_index (ranked, Ranked, k).pair);
  return pairs;
}

gboolean
bw_mode_squares_agree (double first, double second)
{
  return fabs (first - second) <= SAME_SQUARE * first;
}
