#include "numerics/steady/bw-search.h"

#include "numerics/algebra/bw-bracket.h"
#include "numerics/steady/bw-equilibria.h"
#include "numerics/steady/bw-newton.h"

#include <math.h>
#include <string.h>

#define MAX_FOUND 1000
#define MAX_FOUND_UNBOUNDED 40 /* past this, states without a range are held near their initial values */
#define MAX_OF_CONTINUUM 6

typedef struct
{
  BwSearch *result;
  BwNewton *newton;
  guint n;
  gboolean thorough;
  guint most, last_new;
  const double *initial;
  double *start;
} Hunt;

static double
separation (const Hunt *hunt, const double *a, const double *b, double floor)
{
  double largest = 0;
  for (guint i = 0; i < hunt->n; i++)
    largest = MAX (largest, fabs (a[i] - b[i]) / (MAX (fabs (a[i]), fabs (b[i])) + floor * hunt->newton->size[i]));
  return largest;
}

static BwFound *
found_at (const Hunt *hunt, guint index)
{
  return g_ptr_array_index (hunt->result->found, index);
}

static gboolean
is_known (const Hunt *hunt, const double *state)
{
  for (guint i = 0; i < hunt->result->found->len; i++)
    {
      const BwFound *known = found_at (hunt, i);
      if (known->singular ? separation (hunt, known->state, state, 1e-4) < 1e-5
                          : separation (hunt, known->state, state, 1e-6) < 1e-9)
        return TRUE;
    }
  return FALSE;
}

/* Newton's method returns to an isolated root, but stays where it is put on a continuum. */
static gboolean
lies_on_continuum (Hunt *hunt, const double *state, const double *direction)
{
  g_autofree double *moved = g_new (double, 2 * hunt->n);
  double reach = INFINITY, twin;
  for (guint i = 0; i < hunt->n; i++)
    reach = fmin (reach, (0.02 * fabs (state[i]) + 1e-3 * hunt->newton->size[i]) / fabs (direction[i]));
  for (int side = -1; side <= 1; side += 2)
    {
      for (guint i = 0; i < hunt->n; i++)
        moved[i] = CLAMP (state[i] + side * reach * direction[i], hunt->newton->lo[i], hunt->newton->hi[i]);
      if (bw_newton_iterate (hunt->newton, BW_NEWTON_PLAIN, moved)
          && bw_newton_confirm (hunt->newton, moved) == BW_NEWTON_FOUND
          && bw_newton_is_singular (hunt->newton, moved, moved + hunt->n, &twin)
          && separation (hunt, state, moved, 0.05) > 0.005)
        return TRUE;
    }
  return FALSE;
}

/* A few points, well apart, stand for a continuum: some for each set of states that are zero. */
static gboolean
adds_to_continuum (Hunt *hunt, const double *state)
{
  guint alike = 0, all = 0;
  hunt->result->status = BW_STATUS_SINGULAR;
  for (guint i = 0; i < hunt->n; i++)
    if (fabs (state[i]) > hunt->newton->size[i])
      return FALSE;
  for (guint k = 0; k < hunt->result->found->len; k++)
    {
      const BwFound *known = found_at (hunt, k);
      guint i = 0;
      while (i < hunt->n && (known->state[i] == 0) == (state[i] == 0))
        i++;
      if (known->continuum && separation (hunt, known->state, state, 1) < 0.1)
        return FALSE;
      all += known->continuum;
      alike += known->continuum && i == hunt->n;
    }
  return alike < MAX_OF_CONTINUUM && all < 3 * MAX_OF_CONTINUUM;
}

static void
note_undefined (Hunt *hunt, const double *state)
{
  GPtrArray *undefined = hunt->result->undefined;
  for (guint i = 0; i < undefined->len; i++)
    if (separation (hunt, g_ptr_array_index (undefined, i), state, 1e-3) < 1e-3)
      return;
  if (undefined->len < MAX_OF_CONTINUUM)
    g_ptr_array_add (undefined, g_memdup2 (state, hunt->n * sizeof *state));
}

static gboolean
is_over (const Hunt *hunt)
{
  return hunt->result->found->len >= hunt->most || bw_job_is_cancelled (hunt->newton->job);
}

/* Keeps hunt->start if it is a new equilibrium, and then leaves there a guess at its near twin, if it has one. */
static gboolean
consider (Hunt *hunt)
{
  BwNewton *newton = hunt->newton;
  double *state = hunt->start, *direction = state + hunt->n, twin;
  if (is_known (hunt, state))
    return FALSE;
  BwNewtonOutcome outcome = bw_newton_confirm (newton, state);
  if (outcome == BW_NEWTON_UNDEFINED && bw_newton_in_range (newton, state))
    note_undefined (hunt, state);
  if (outcome != BW_NEWTON_FOUND)
    return FALSE;

  gboolean singular = bw_newton_is_singular (newton, state, direction, &twin);
  if (singular && hunt->n > 1)
    bw_newton_settle_at_zero (newton, state);
  if (!bw_newton_in_range (newton, state) || is_known (hunt, state))
    return FALSE;
  gboolean continuum = singular && lies_on_continuum (hunt, state, direction);
  if (continuum && !adds_to_continuum (hunt, state))
    return FALSE;

  BwFound *found = g_malloc (sizeof (BwFound) + hunt->n * sizeof (double));
  found->singular = singular;
  found->continuum = continuum;
  memcpy (found->state, state, hunt->n * sizeof (double));
  g_ptr_array_add (hunt->result->found, found);
  if (!continuum)
    hunt->last_new = hunt->result->n_starts;
  for (guint i = 0; i < hunt->n; i++)
    state[i] += twin * direction[i];
  return bw_newton_in_range (newton, state);
}

static void
try_start (Hunt *hunt, BwNewtonStyle style)
{
  hunt->result->n_starts++;
  while (bw_newton_iterate (hunt->newton, style, hunt->start) && consider (hunt) && !is_over (hunt))
    style = BW_NEWTON_PLAIN;
}

static void
try_exact (Hunt *hunt, double value)
{
  hunt->start[0] = value;
  if (consider (hunt))
    try_start (hunt, BW_NEWTON_PLAIN);
}

static double
scalar_rate (double u, gpointer data)
{
  const Hunt *hunt = data;
  double rate = NAN;
  return bw_equilibrium_residual (hunt->newton->system, &u, &rate, NULL, hunt->newton->work) ? rate : NAN;
}

static int
compare_numbers (gconstpointer a, gconstpointer b)
{
  return (*(const double *) a > *(const double *) b) - (*(const double *) a < *(const double *) b);
}

/* Even in the range, and even in the logarithm on both sides of zero. */
static GArray *
make_grid (const Hunt *hunt)
{
  const BwNewton *newton = hunt->newton;
  GArray *grid = g_array_new (FALSE, FALSE, sizeof (double));
  double size = newton->size[0], lo = isfinite (newton->lo[0]) ? newton->lo[0] : -size,
         hi = isfinite (newton->hi[0]) ? newton->hi[0] : size;
  int even = hunt->thorough ? 4096 : 256, decade = hunt->thorough ? 64 : 8;

  for (int i = 0; i <= even; i++)
    g_array_append_val (grid, ((double[]){ i == even ? hi : lo + (hi - lo) * i / even })[0]);
  for (int i = -14 * decade; i < 9 * decade; i++)
    for (int side = -1; side <= 1; side += 2)
      {
        double u = i == -14 * decade ? 0 : side * size * pow (10, (i + 0.5) / decade);
        if (u > newton->lo[0] && u < newton->hi[0])
          g_array_append_val (grid, u);
      }
  g_array_sort (grid, compare_numbers);
  return grid;
}

/* The last value with a rate on the way from @inside to @outside: √(u − 1) vanishes there. */
static double
edge_of_definition (Hunt *hunt, double inside, double outside)
{
  for (int i = 0; i < 64; i++)
    {
      double middle = (inside + outside) / 2;
      *(isnan (scalar_rate (middle, hunt)) ? &outside : &inside) = middle;
    }
  return inside;
}

/* One state: every change of sign on a fine grid, and every dip towards zero, which may hide two roots. */
static void
scan_line (Hunt *hunt)
{
  g_autoptr (GArray) grid = make_grid (hunt);
  const double *u = (double *) grid->data;
  double before = NAN, here = scalar_rate (u[0], hunt);

  for (guint i = 0; i < grid->len && !is_over (hunt); i++)
    {
      gboolean last = i + 1 == grid->len;
      double next = last ? NAN : scalar_rate (u[i + 1], hunt);
      if (here == 0 && !(before == 0 && next == 0 && i % 64 != 0))
        try_exact (hunt, u[i]);
      if ((here < 0 && next > 0) || (here > 0 && next < 0))
        try_exact (hunt, bw_bracket_zero (scalar_rate, hunt, u[i], here, u[i + 1], next, 0));
      else if (!last && isnan (here) != isnan (next))
        try_exact (hunt, isnan (next) ? edge_of_definition (hunt, u[i], u[i + 1])
                                      : edge_of_definition (hunt, u[i + 1], u[i]));
      if (fabs (here) > 0 && !(fabs (before) <= fabs (here)) && !(fabs (next) < fabs (here)))
        {
          hunt->start[0] = u[i];
          try_start (hunt, BW_NEWTON_PLAIN);
        }
      before = here;
      here = next;
    }
  hunt->result->n_starts = grid->len;
}

/* One state's starting value: even in its range, even in the logarithm, or on an edge. */
static double
draw_value (const Hunt *hunt, GRand *random, guint i, double logarithmic, double on_edge)
{
  const BwNewton *newton = hunt->newton;
  double lo = newton->lo[i], hi = newton->hi[i], size = newton->size[i], zero = CLAMP (0, lo, hi);
  double kind = g_rand_double (random), share = g_rand_double (random);
  gboolean bounded = isfinite (hi - lo),
           below = g_rand_double (random) < (hunt->initial[i] < 0 || bounded ? 0.5 : 0.3);

  if (kind < on_edge)
    return share < 0.8 || !bounded ? zero : below ? lo : hi;
  if (g_rand_double (random) >= logarithmic)
    return bounded ? lo + share * (hi - lo) : (below ? -size : size) * share;
  if (!bounded)
    return (below ? -size : size) * pow (10, 10 * share - 4);
  return zero + ((below && lo < zero) || hi == zero ? lo - zero : hi - zero) * pow (10, -8 * share * share);
}

/* Every fifth start is between two equilibria, where a saddle often lies, or mixes the values of two. */
static void
draw_start (Hunt *hunt, GRand *random, guint index)
{
  static const double logarithmic[] = { 0, 1, 0.5, 1 };
  guint count = hunt->result->found->len;
  double on_edge = index % 7 < 4 ? 0 : g_rand_double_range (random, 0.2, 0.7);
  for (guint i = 0; i < hunt->n; i++)
    hunt->start[i] = draw_value (hunt, random, i, logarithmic[index / 2 % 4], on_edge);
  if (index % 5 != 4 || count < 2)
    return;

  const double *a = found_at (hunt, g_rand_int_range (random, 0, count))->state;
  const double *b = found_at (hunt, g_rand_int_range (random, 0, count))->state;
  double share = g_rand_double (random);
  for (guint i = 0; i < hunt->n && a != b; i++)
    hunt->start[i] = a[i] + (b[i] - a[i]) * (index % 10 == 4 ? share : g_rand_int_range (random, 0, 3) / 2.0);
}

/* Goes on until twice as many starts have found nothing as it took to find the last new equilibrium. */
static void
try_many (Hunt *hunt, guint round)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (round + 1);
  double n = hunt->n, affordable = (hunt->thorough ? 2e8 : 4e6) / (n * n * n + 50 * n * n + 1e4);
  guint budget = (guint) fmax (affordable, 4),
        least = MIN (hunt->thorough ? MIN (200 * hunt->n, 800) : MIN (16 * hunt->n, 64), budget / 3);

  for (BwNewtonStyle style = BW_NEWTON_PLAIN; style <= BW_NEWTON_RELAXED + 1; style++)
    {
      for (guint i = 0; i < hunt->n; i++)
        hunt->start[i] =
            CLAMP (style > BW_NEWTON_RELAXED ? 0 : hunt->initial[i], hunt->newton->lo[i], hunt->newton->hi[i]);
      try_start (hunt, style > BW_NEWTON_RELAXED ? BW_NEWTON_PLAIN : style);
    }
  for (guint index = 0; index < MAX (least, 3 * hunt->last_new) && !is_over (hunt); index++)
    {
      if (index == budget)
        {
          hunt->result->status = BW_STATUS_STEP_LIMIT;
          return;
        }
      draw_start (hunt, random, index);
      try_start (hunt, index % 11 == 10 ? BW_NEWTON_RELAXED : index % 2 ? BW_NEWTON_PLAIN : BW_NEWTON_PER_CAPITA);
    }
}

/* Of the points that rounding scatters about a multiple root, keeps one with the most states at zero. */
static void
merge_blurs (Hunt *hunt)
{
  GPtrArray *found = hunt->result->found;
  for (guint i = found->len; i-- > 0;)
    for (guint k = 0; k < found->len && !found_at (hunt, i)->continuum; k++)
      {
        const double *root = found_at (hunt, k)->state, *other = found_at (hunt, i)->state;
        if (k != i && found_at (hunt, k)->singular
            && bw_equilibria_handicap (hunt->n, root) >= bw_equilibria_handicap (hunt->n, other)
            && bw_newton_is_blur (hunt->newton, root, other))
          {
            g_ptr_array_remove_index (found, i);
            break;
          }
      }
}

static void
search_box (Hunt *hunt, guint round)
{
  if (bw_system_get_model (hunt->newton->system)->boundary == BW_BOUNDARY_DIRICHLET)
    {
      memset (hunt->start, 0, hunt->n * sizeof (double));
      hunt->result->n_starts = 1;
      if (bw_newton_in_range (hunt->newton, hunt->start) && bw_newton_is_root (hunt->newton, hunt->start))
        g_ptr_array_add (hunt->result->found, g_malloc0 (sizeof (BwFound) + hunt->n * sizeof (double)));
    }
  else if (hunt->n == 1)
    scan_line (hunt);
  else
    try_many (hunt, round);
}

static int
compare_found (gconstpointer a, gconstpointer b, gpointer n)
{
  const double *first = (*(BwFound *const *) a)->state, *second = (*(BwFound *const *) b)->state;
  for (guint i = 0; i < GPOINTER_TO_UINT (n); i++)
    if ((float) first[i] != (float) second[i] || i + 1 == GPOINTER_TO_UINT (n))
      return compare_numbers (first + i, second + i);
  return 0;
}

/* sin u has equilibria without end. FALSE unless they reach far beyond the range that the model suggests. */
static gboolean
narrow_ranges (Hunt *hunt)
{
  BwNewton *newton = hunt->newton;
  gboolean far = FALSE;
  for (guint k = 0; k < hunt->result->found->len; k++)
    for (guint i = 0; i < hunt->n; i++)
      far = far || fabs (found_at (hunt, k)->state[i]) > 10 * newton->size[i];
  for (guint i = 0; i < hunt->n && far; i++)
    if (!isfinite (newton->hi[i] - newton->lo[i]))
      bw_system_state_range (newton->system, i, &newton->lo[i], &newton->hi[i]);
  return far;
}

BwSearch *
bw_search_run (BwSystem *system, guint round, const BwJob *job)
{
  BwSearch *result = g_new0 (BwSearch, 1);
  result->found = g_ptr_array_new_with_free_func (g_free);
  result->undefined = g_ptr_array_new_with_free_func (g_free);
  if (!bw_equilibria_affordable (bw_system_get_model (system), NULL))
    {
      result->status = BW_STATUS_MEMORY_LIMIT;
      return result;
    }

  g_autoptr (BwNewton) newton = bw_newton_new (system, job);
  g_autofree double *vectors = g_new0 (double, 3 * newton->n);
  Hunt hunt = {
    result, newton, newton->n, round == 0, MAX_FOUND, .initial = vectors, .start = vectors + newton->n
  };
  bw_equilibria_initial_state (system, vectors);
  for (guint i = 0; i < newton->n; i++)
    if (!isfinite (newton->hi[i] - newton->lo[i]))
      hunt.most = MAX_FOUND_UNBOUNDED;

  search_box (&hunt, round);
  if (hunt.most == MAX_FOUND_UNBOUNDED && result->found->len >= MAX_FOUND_UNBOUNDED / 4)
    {
      result->narrowed = narrow_ranges (&hunt);
      if (result->narrowed)
        g_ptr_array_set_size (result->found, 0);
      result->status = BW_STATUS_OK;
      result->n_starts = hunt.last_new = 0;
      hunt.most = MAX_FOUND;
      search_box (&hunt, round);
    }
  if (is_over (&hunt))
    result->status = bw_job_is_cancelled (job) ? BW_STATUS_CANCELLED : BW_STATUS_STEP_LIMIT;
  merge_blurs (&hunt);
  g_ptr_array_sort_with_data (result->found, compare_found, GUINT_TO_POINTER (newton->n));
  return result;
}

void
bw_search_free (BwSearch *search)
{
  if (!search)
    return;
  g_ptr_array_unref (search->found);
  g_ptr_array_unref (search->undefined);
  g_free (search);
}
