#include "numerics/steady/bw-candidates.h"

#include <math.h>
#include <string.h>

#define MAX_NEGATIVE 200
#define MAX_OF_CONTINUUM 6 /* points with the same states at zero */

/* Two points are one within a share of each state, which counts as no less than a floor times its size. */
typedef struct
{
  double share, floor;
} Nearness;

/* A simple root has nearly all its digits, and a multiple one a third of them. */
static const Nearness same_simple = { .share = 1e-9, .floor = 1e-12 };
static const Nearness same_multiple = { .share = 1e-5, .floor = 1e-4 };
static const Nearness same_undefined = { .share = 1e-3, .floor = 1e-3 };

/* A continuum is probed this far away. A root that has not come back within the next is another. */
static const Nearness probe = { .share = 0.02, .floor = 0.05 };
static const Nearness returned = { .share = 0.005, .floor = 0.05 };

/* The points that stand for a continuum are further apart than this. */
static const Nearness crowded = { .share = 0.1, .floor = 1 };

/* How far past the end of a range a root may be found that lies on it. */
#define EDGE_SLACK 1e-9

/* In sizes of a state. Rates that only tend to zero, as 1 − u/(1 + u) does, are lost in rounding past the first,
 * and look like multiple roots. Past the second, their powers overflow. */
#define FARTHEST_MULTIPLE 1e12
#define FARTHEST_SIMPLE 1e40
#define FARTHEST_OF_CONTINUUM 10

static gboolean
is_near (const BwNewton *newton, const double *a, const double *b, Nearness nearness)
{
  for (guint i = 0; i < newton->n; i++)
    if (!(fabs (a[i] - b[i])
          < nearness.share * (MAX (fabs (a[i]), fabs (b[i])) + nearness.floor * newton->size[i])))
      return FALSE;
  return TRUE;
}

static gboolean
is_in_range (const BwNewton *newton, const double *state, double farthest)
{
  for (guint i = 0; i < newton->n; i++)
    {
      double edge = CLAMP (state[i], newton->lo[i], newton->hi[i]);
      if (!(fabs (state[i] - edge) <= EDGE_SLACK * fabs (edge)) || fabs (state[i]) > farthest * newton->size[i])
        return FALSE;
    }
  return TRUE;
}

static gboolean
is_known (const BwCandidates *self, const double *state)
{
  for (guint i = 0; i < self->found->len; i++)
    {
      const BwFound *known = bw_candidates_get (self, i);
      if (is_near (self->newton, known->state, state, known->singular ? same_multiple : same_simple))
        return TRUE;
    }
  return FALSE;
}

/* Newton's method returns to an isolated root, but stays where it is put on a continuum. */
static gboolean
lies_on_continuum (BwNewton *newton, const double *state, const double *direction)
{
  g_autofree double *moved = g_new (double, newton->n);
  g_autofree double *weakest = g_new (double, newton->n);
  double reach = INFINITY, twin;
  for (guint i = 0; i < newton->n; i++)
    reach = fmin (reach, probe.share * (fabs (state[i]) + probe.floor * newton->size[i]) / fabs (direction[i]));
  for (int side = -1; side <= 1; side += 2)
    {
      for (guint i = 0; i < newton->n; i++)
        moved[i] = CLAMP (state[i] + side * reach * direction[i], newton->lo[i], newton->hi[i]);
      if (bw_newton_iterate (newton, BW_NEWTON_PLAIN, moved) && bw_verify_root (newton, moved) == BW_ROOT_FOUND
          && bw_verify_is_singular (newton, moved, weakest, &twin) && !is_near (newton, state, moved, returned))
        return TRUE;
    }
  return FALSE;
}

gboolean
bw_states_are_alike (guint n, const double *a, const double *b)
{
  for (guint i = 0; i < n; i++)
    if ((a[i] == 0) != (b[i] == 0))
      return FALSE;
  return TRUE;
}

/* A few points, well apart, stand for a continuum: some for each set of states that are zero. */
static gboolean
adds_to_continuum (const BwCandidates *self, const double *state, gboolean negative)
{
  guint alike = 0, all = 0;
  for (guint k = 0; k < self->found->len; k++)
    {
      const BwFound *known = bw_candidates_get (self, k);
      if (!known->continuum || (known->negative && !negative))
        continue;
      if (is_near (self->newton, known->state, state, crowded))
        return FALSE;
      all++;
      alike += bw_states_are_alike (self->newton->n, known->state, state);
    }
  return alike < (negative ? 1 : MAX_OF_CONTINUUM) && all < 3 * MAX_OF_CONTINUUM
         && (all == 0 || is_in_range (self->newton, state, FARTHEST_OF_CONTINUUM));
}

static void
note_undefined (BwCandidates *self, const double *state)
{
  const BwNewton *newton = self->newton;
  for (guint i = 0; i < self->undefined->len; i++)
    if (is_near (newton, g_ptr_array_index (self->undefined, i), state, same_undefined))
      return;
  if (self->undefined->len < MAX_OF_CONTINUUM && is_in_range (newton, state, FARTHEST_MULTIPLE)
      && !bw_state_is_negative (newton->n, state, self->populations))
    g_ptr_array_add (self->undefined, g_memdup2 (state, newton->n * sizeof *state));
}

static gboolean
keep (BwCandidates *self, const double *state, gboolean singular, const double *direction)
{
  guint n = self->newton->n;
  gboolean negative = bw_state_is_negative (n, state, self->populations);
  if (negative && self->n_negative == MAX_NEGATIVE)
    return FALSE;

  gboolean continuum = singular && lies_on_continuum (self->newton, state, direction);
  self->has_continuum |= continuum && !negative;
  if (continuum && !adds_to_continuum (self, state, negative))
    return FALSE;

  BwFound *found = g_malloc (sizeof (BwFound) + n * sizeof (double));
  *found = (BwFound){ .singular = singular, .continuum = continuum, .negative = negative };
  memcpy (found->state, state, n * sizeof (double));
  g_ptr_array_add (self->found, found);
  self->n_negative += negative;
  self->n_isolated += !negative && !continuum;
  return TRUE;
}

gboolean
bw_candidates_consider (BwCandidates *self, double *state)
{
  BwNewton *newton = self->newton;
  if (is_known (self, state))
    return FALSE;
  BwRootVerdict verdict = bw_verify_root (newton, state);
  if (verdict == BW_ROOT_UNDEFINED)
    note_undefined (self, state);
  if (verdict != BW_ROOT_FOUND || is_known (self, state))
    return FALSE;

  g_autofree double *direction = g_new0 (double, newton->n);
  double twin;
  gboolean singular = bw_verify_is_singular (newton, state, direction, &twin);
  if (singular && newton->n > 1)
    bw_verify_settle_at_zero (newton, state);
  if (!is_in_range (newton, state, singular ? FARTHEST_MULTIPLE : FARTHEST_SIMPLE) || is_known (self, state)
      || !keep (self, state, singular, direction))
    return FALSE;
  for (guint i = 0; i < newton->n; i++)
    state[i] += twin * direction[i];
  return is_in_range (newton, state, FARTHEST_SIMPLE);
}

/* The one with the most states at zero stays. */
static void
merge_blurs (BwCandidates *self)
{
  guint n = self->newton->n;
  for (guint i = self->found->len; i-- > 0;)
    for (guint k = 0; k < self->found->len && !bw_candidates_get (self, i)->continuum; k++)
      {
        const double *root = bw_candidates_get (self, k)->state, *other = bw_candidates_get (self, i)->state;
        if (k != i && bw_candidates_get (self, k)->singular
            && bw_equilibria_handicap (n, root) >= bw_equilibria_handicap (n, other)
            && bw_verify_is_blur (self->newton, root, other))
          {
            g_ptr_array_remove_index (self->found, i);
            break;
          }
      }
}

/* Values that agree to single precision are equal but for rounding, and the next state decides. */
static int
compare_found (gconstpointer a, gconstpointer b, gpointer newton)
{
  const double *first = (*(BwFound *const *) a)->state, *second = (*(BwFound *const *) b)->state;
  guint i = 0;
  while (i + 1 < ((const BwNewton *) newton)->n && (float) first[i] == (float) second[i])
    i++;
  return (first[i] > second[i]) - (first[i] < second[i]);
}

void
bw_candidates_finish (BwCandidates *self)
{
  merge_blurs (self);
  g_ptr_array_sort_with_data (self->found, compare_found, self->newton);
}
