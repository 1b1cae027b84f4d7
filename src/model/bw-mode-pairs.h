/* The modes of a rectangle are pairs: one mode along x, and one along y. They are numbered from the space's first
 * mode on, by rising wavenumber at the model's own parameters, so that a pair keeps its number while the sides
 * change. */
#pragma once

#include "model/bw-space.h"

/* The highest number of a mode, in any space. */
#define BW_MAX_MODE 20000

typedef struct
{
  guint x, y;
} BwModePair;

/* A new array of BwModePair, by number up to BW_MAX_MODE, for a rectangle that is @aspect times as long along x as
 * along y. Those before the first mode are (0, 0). */
GArray *bw_mode_pairs_list (const BwSpace *space, double aspect);

/* k², where the modes (1, 0) and (0, 1) have the wavenumbers @along_x and @along_y. */
static inline double
bw_mode_pair_square (BwModePair pair, double along_x, double along_y)
{
  return (pair.x * along_x) * (pair.x * along_x) + (pair.y * along_y) * (pair.y * along_y);
}

/* Whether two k² are equal, as those of (n, m) and (m, n) are on a square. */
gboolean bw_mode_squares_agree (double first, double second);
