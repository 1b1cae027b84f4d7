#include "numerics/steady/bw-search.h"

#include "base/bw-number.h"
#include "kernel/bw-sizes.h"
#include "numerics/algebra/bw-bracket.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define MAX_FOUND 1000

/* Equilibria are endless where this many, with the same states at zero, lie far outside the range
 * that the model suggests. States without a range are then held to that one. It is first checked after a few. */
#define FIRST_FEW 40
#define ENDLESS 10
#define FAR_OUTSIDE 10

/* Powers of ten about a state's size: that one state is scanned over, that starts are mostly drawn from, and that
 * one start in WIDE_EVERY is. A range is drawn from down to RANGE_DECADES below its end. */
#define SCANNED_DECADES 18
#define USUAL_DECADES 5
#define WIDE_DECADES 14
#define WIDE_EVERY 13
#define RANGE_DECADES 8

typedef struct
{
  int even_points, decade_points;    /* of a scan */
  double work;                       /* for starts, in multiplications of one Newton step */
  guint starts_a_state, most_starts; /* that are made at least, where the work allows */
} Effort;

static const Effort thorough = {
  .even_points = 4096, .decade_points = 64, .work = 2e8, .starts_a_state = 200, .most_starts = 800
};
static const Effort quick = {
  .even_points = 256, .decade_points = 8, .work = 4e6, .starts_a_state = 16, .most_starts = 64
};
static const Effort glance = {
  .even_points = 256, .decade_points = 8, .work = 1e6, .starts_a_state = 4, .most_starts = 16
};

typedef struct
{
  BwCandidates candidates;
  BwNewton *newton;
  guint n;
  const Effort *effort;
  guint most, n_starts, last_new;
  gboolean exhausted; /* the budget of starts */
  double *initial, *start;
} Search;

static gboolean
is_over (const Search *self)
{
  return self->candidates.found->len - self->candidates.n_negative >= self->most
         || bw_job_is_cancelled (self->newton->job);
}

static void
try_start (Search *self, BwNewtonStyle style)
{
  guint before = self->candidates.n_isolated;
  self->n_starts++;
  while (bw_newton_iterate (self->newton, style, self->start)
         && bw_candidates_consider (&self->candidates, self->start) && !is_over (self))
    style = BW_NEWTON_PLAIN;
  if (self->candidates.n_isolated > before)
    self->last_new = self->n_starts;
}

static void
try_exact (Search *self, double value)
{
  self->start[0] = value;
  if (bw_candidates_consider (&self->candidates, self->start))
    try_start (self, BW_NEWTON_PLAIN);
}

static double
scalar_rate (double u, gpointer data)
{
  const Search *self = data;
  double rate = NAN;
  return bw_newton_residual (self->newton, &u, &rate) ? rate : NAN;
}

static gboolean
is_defined (double u, gpointer data)
{
  return !isnan (scalar_rate (u, data));
}

static void
add_inside (GArray *grid, const BwNewton *newton, double u)
{
  if (u >= newton->lo[0] && u <= newton->hi[0])
    g_array_append_val (grid, u);
}

/* Even in the range, and even in the logarithm on both sides of zero. */
static GArray *
make_grid (const Search *self)
{
  const BwNewton *newton = self->newton;
  GArray *grid = g_array_new (FALSE, FALSE, sizeof (double));
  double size = newton->size[0], lo = isfinite (newton->lo[0]) ? newton->lo[0] : -size,
         hi = isfinite (newton->hi[0]) ? newton->hi[0] : size;
  int even = self->effort->even_points, decade = self->effort->decade_points;

  const int side = 2 * SCANNED_DECADES * decade;
  const double ratio = pow (10, 1.0 / decade);
  g_autofree double *powers = g_new (double, side);
  int next_even = 0;

  for (int i = 0; i < side; i++)
    powers[i] = i > 0 ? ratio * powers[i - 1] : size * pow (10, 0.5 / decade - SCANNED_DECADES);

  /* Both sequences rise, and are merged. */
  for (int i = -side; i <= side + 1; i++)
    {
      const double u = i > side ? INFINITY : i == 0 ? 0 : copysign (powers[abs (i) - 1], i);

      for (; next_even <= even && bw_number_spaced (lo, hi, next_even, even + 1) <= u; next_even++)
        add_inside (grid, newton, bw_number_spaced (lo, hi, next_even, even + 1));
      if (i <= side)
        add_inside (grid, newton, u);
    }
  return grid;
}

/* One state: every change of sign on a fine grid, every dip towards zero, which may hide two roots, and every edge
 * of the model's definition, where √(u − 1) vanishes. */
static void
scan_line (Search *self)
{
  g_autoptr (GArray) grid = make_grid (self);
  const double *u = (double *) grid->data;
  double before = NAN, here = scalar_rate (u[0], self);

  for (guint i = 0; i < grid->len && !is_over (self); i++)
    {
      gboolean last = i + 1 == grid->len;
      double next = last ? NAN : scalar_rate (u[i + 1], self);
      if (here == 0 && !(before == 0 && next == 0 && u[i] != 0 && i % thorough.decade_points != 0))
        try_exact (self, u[i]);
      if ((here < 0 && next > 0) || (here > 0 && next < 0))
        try_exact (self, bw_bracket_zero (scalar_rate, self, u[i], here, u[i + 1], next, 0));
      else if (!last && isnan (here) != isnan (next))
        try_exact (self, isnan (next) ? bw_bracket_edge (is_defined, self, u[i], u[i + 1], DBL_MANT_DIG + 8)
                                      : bw_bracket_edge (is_defined, self, u[i + 1], u[i], DBL_MANT_DIG + 8));
      if (fabs (here) > 0 && !(fabs (before) <= fabs (here)) && !(fabs (next) < fabs (here)))
        {
          self->start[0] = u[i];
          try_start (self, BW_NEWTON_PLAIN);
        }
      before = here;
      here = next;
    }
  self->n_starts = grid->len;
}

/* How the values of one start are drawn. */
typedef struct
{
  double on_edge, logarithmic; /* chances */
  double decades;
} Draw;

/* One state's starting value: even in its range, even in the logarithm, or on an edge. */
static double
draw_value (const Search *self, GRand *random, guint i, const Draw *draw)
{
  const BwNewton *newton = self->newton;
  double lo = newton->lo[i], hi = newton->hi[i], size = newton->size[i], zero = CLAMP (0, lo, hi);
  double kind = g_rand_double (random), share = g_rand_double (random);
  gboolean bounded = isfinite (hi - lo),
           below = g_rand_double (random) < (self->initial[i] < 0 || bounded ? 0.5 : 0.3);
  double far = below && lo < 0 ? -size : size;

  if (kind < draw->on_edge)
    return share < 0.8 || !bounded ? zero : below ? lo : hi;
  if (g_rand_double (random) >= draw->logarithmic)
    return bounded ? lo + share * (hi - lo) : far * share;
  if (!bounded)
    return far * pow (10, draw->decades * (2 * share - 1) + 1);
  return zero
         + ((below && lo < zero) || hi == zero ? lo - zero : hi - zero) * pow (10, -RANGE_DECADES * share * share);
}

/* Every fifth start is between two equilibria, where a saddle often lies, or mixes the values of two. */
static void
draw_start (Search *self, GRand *random, guint index)
{
  static const double logarithmic[] = { 0, 1, 0.5, 1 };
  guint count = self->candidates.found->len;
  Draw draw = { .on_edge = index % 7 < 4 ? 0 : g_rand_double_range (random, 0.2, 0.7),
                .logarithmic = logarithmic[index / 2 % 4],
                .decades = index % WIDE_EVERY == 2 ? WIDE_DECADES : USUAL_DECADES };
  for (guint i = 0; i < self->n; i++)
    self->start[i] = draw_value (self, random, i, &draw);
  if (index % 5 != 4 || count < 2)
    return;

  const double *a = bw_candidates_get (&self->candidates, g_rand_int_range (random, 0, count))->state;
  const double *b = bw_candidates_get (&self->candidates, g_rand_int_range (random, 0, count))->state;
  double share = g_rand_double (random);
  for (guint i = 0; i < self->n && a != b; i++)
    self->start[i] = a[i] + (b[i] - a[i]) * (index % 10 == 4 ? share : g_rand_int_range (random, 0, 3) / 2.0);
}

/* From the initial values times @share. */
static void
try_initial (Search *self, double share, BwNewtonStyle style)
{
  for (guint i = 0; i < self->n; i++)
    self->start[i] = CLAMP (share * self->initial[i], self->newton->lo[i], self->newton->hi[i]);
  try_start (self, style);
}

/* Goes on until twice as many starts have found nothing as it took to find the last new equilibrium. */
static void
try_many (Search *self, guint round)
{
  const double fixed_work = 1e4, rate_work = 50;
  const Effort *effort = self->effort;
  g_autoptr (GRand) random = g_rand_new_with_seed (round + 1);
  double n = self->n;
  guint budget = (guint) fmax (effort->work / (n * n * (n + rate_work) + fixed_work), 4),
        least = MIN (MIN (effort->starts_a_state * self->n, effort->most_starts), budget / 3);

  for (BwNewtonStyle style = BW_NEWTON_PLAIN; style <= BW_NEWTON_RELAXED; style++)
    try_initial (self, 1, style);
  try_initial (self, 0, BW_NEWTON_PLAIN);
  for (guint index = 0; index < MAX (least, 3 * self->last_new) && !is_over (self); index++)
    {
      if (index == budget)
        {
          self->exhausted = TRUE;
          return;
        }
      draw_start (self, random, index);
      try_start (self, index % 11 == 10 ? BW_NEWTON_RELAXED : index % 2 ? BW_NEWTON_PLAIN : BW_NEWTON_PER_CAPITA);
    }
}

/* Where the ends absorb, zero is the only constant state that there can be. */
static void
try_zero (Search *self)
{
  memset (self->start, 0, self->n * sizeof (double));
  for (guint i = 0; i < self->n; i++)
    if (self->newton->lo[i] > 0 || self->newton->hi[i] < 0)
      return;
  if (bw_verify_is_root (self->newton, self->start))
    g_ptr_array_add (self->candidates.found, g_malloc0 (sizeof (BwFound) + self->n * sizeof (double)));
}

static void
search_box (Search *self, guint round)
{
  self->n_starts = self->last_new = 0;
  self->exhausted = FALSE;
  if (self->n == 1)
    scan_line (self);
  else
    try_many (self, round);
}

static gboolean
is_far (const Search *self, const double *state)
{
  for (guint i = 0; i < self->n; i++)
    {
      double lo, hi;
      bw_system_state_range (self->newton->system, i, &lo, &hi);
      if (fabs (state[i]) > FAR_OUTSIDE * fmax (fabs (lo), fabs (hi)))
        return TRUE;
    }
  return FALSE;
}

/* sin u has equilibria without end. A large food web only has many, each with its own set of survivors. */
static gboolean
is_endless (const Search *self)
{
  g_autoptr (GPtrArray) far = g_ptr_array_new ();
  for (guint k = 0; k < self->candidates.found->len; k++)
    {
      BwFound *found = bw_candidates_get (&self->candidates, k);
      if (!found->continuum && is_far (self, found->state))
        g_ptr_array_add (far, found->state);
    }
  for (guint k = 0; k < far->len; k++)
    {
      guint alike = 0;
      for (guint j = k; j < far->len; j++)
        alike += bw_states_are_alike (self->n, g_ptr_array_index (far, k), g_ptr_array_index (far, j));
      if (alike >= ENDLESS)
        return TRUE;
    }
  return FALSE;
}

/* Sets the box of the states without a range: for a population from @floor upwards. */
static void
open_box (Search *self, gboolean narrowed, double floor)
{
  BwNewton *newton = self->newton;
  for (guint i = 0; i < self->n; i++)
    if (!bw_system_get_model (newton->system)->states[i].has_range)
      {
        newton->lo[i] = -INFINITY;
        newton->hi[i] = INFINITY;
        if (narrowed)
          bw_system_state_range (newton->system, i, &newton->lo[i], &newton->hi[i]);
        if (self->candidates.populations[i])
          newton->lo[i] = fmax (newton->lo[i], floor);
      }
}

static void
search_all (Search *self, guint round, BwSearch *result)
{
  const BwModel *model = bw_system_get_model (self->newton->system);
  gboolean has_populations = FALSE;
  for (guint i = 0; i < self->n; i++)
    {
      self->most = model->states[i].has_range ? self->most : FIRST_FEW;
      has_populations = has_populations || self->candidates.populations[i];
    }

  open_box (self, FALSE, 0);
  search_box (self, round);
  if (self->most == FIRST_FEW && is_over (self) && !is_endless (self))
    {
      self->most = MAX_FOUND;
      search_box (self, round);
    }
  result->narrowed = is_endless (self);
  if (result->narrowed)
    {
      g_ptr_array_set_size (self->candidates.found, 0);
      self->candidates.has_continuum = FALSE;
      self->most = MAX_FOUND;
      open_box (self, TRUE, 0);
      search_box (self, round);
    }
  result->n_starts = self->n_starts;
  if (self->exhausted || is_over (self))
    result->status = BW_STATUS_STEP_LIMIT;

  self->most = MAX_FOUND;
  if (round > 0)
    self->effort = &glance;
  if (has_populations && result->status == BW_STATUS_OK)
    {
      open_box (self, result->narrowed, -INFINITY);
      search_box (self, round);
    }
}

BwSearch *
bw_search_run (BwSystem *system, const gboolean *populations, guint round, const BwJob *job)
{
  const BwModel *model = bw_system_get_model (system);
  BwSearch *result = g_new0 (BwSearch, 1);
  result->found = g_ptr_array_new_with_free_func (g_free);
  result->undefined = g_ptr_array_new_with_free_func (g_free);
  if (!bw_equilibria_affordable (model, NULL))
    {
      result->status = BW_STATUS_MEMORY_LIMIT;
      return result;
    }

  g_autoptr (BwNewton) newton = bw_newton_new (system, job);
  g_autofree double *initial = g_new (double, newton->n);
  g_autofree double *start = g_new (double, newton->n);
  Search search = {
    .candidates = { .newton = newton,
                    .populations = populations,
                    .found = result->found,
                    .undefined = result->undefined },
    .newton = newton,
    .n = newton->n,
    .effort = round == 0 ? &thorough : &quick,
    .most = MAX_FOUND,
    .initial = initial,
    .start = start,
  };
  bw_system_mean_initial (system, initial);
  if (model->space->has_constant_states)
    search_all (&search, round, result);
  else
    {
      try_zero (&search);
      result->n_starts = 1;
    }
  if (result->status == BW_STATUS_OK && search.candidates.has_continuum)
    result->status = BW_STATUS_SINGULAR;
  if (bw_job_is_cancelled (job))
    result->status = BW_STATUS_CANCELLED;
  bw_candidates_finish (&search.candidates);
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
