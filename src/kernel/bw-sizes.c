#include "kernel/bw-sizes.h"

#include <math.h>

#define N_PLACES 16   /* at which an initial field is read */
#define FINE_SIDE 128 /* likewise along a rectangle, or squared along a line, where its mean must be right */
#define HEADROOM 10   /* a size over a usual value */

/* Past this many derivatives, a state that starts at zero takes the size of the largest other. */
#define MOST_DERIVATIVES 4000000

/* The model linearised at its start. */
typedef struct
{
  gsize n;
  double *state, *change;
  double *couplings; /* n × n: the sum over the delays of |∂ change_i / ∂ u_j| */
} Start;

/* From @n_places along each side of a domain. @largest, which may be NULL, gets each state's largest absolute
 * value. */
static void
read_initial (BwSystem *system, guint n_places, double *mean, double *largest)
{
  const BwModel *model = bw_system_get_model (system);
  const guint across = model->space->has_domain ? n_places : 1, rows = model->space->is_rectangle ? n_places : 1;
  const guint places = across * rows;
  g_autofree double *values = g_new (double, model->n_states);

  for (guint i = 0; i < model->n_states; i++)
    mean[i] = 0;
  for (guint k = 0; k < places; k++)
    {
      const guint row = k / across;

      bw_system_set_place (system, 0, across == 1 ? 0 : bw_system_length (system) * (k % across + 0.5) / across);
      bw_system_set_y (system, rows == 1 ? 0 : bw_system_breadth (system) * (row + 0.5) / rows);
      bw_system_initial (system, values);
      for (guint i = 0; i < model->n_states; i++)
        if (isfinite (values[i]))
          {
            mean[i] += values[i] / places;
            if (largest != NULL)
              largest[i] = fmax (largest[i], fabs (values[i]));
          }
    }
  bw_system_set_place (system, 0, 0);
  bw_system_set_y (system, 0);
}

void
bw_system_mean_initial (BwSystem *system, double *state)
{
  read_initial (system, N_PLACES, state, NULL);
}

void
bw_system_mean_initial_finely (BwSystem *system, double *state)
{
  read_initial (system, bw_system_get_model (system)->space->is_rectangle ? FINE_SIDE : FINE_SIDE * FINE_SIDE,
                state, NULL);
}

static double
finite_size (double value)
{
  return isfinite (value) ? fabs (value) : 0;
}

static void
start_init (Start *start, BwSystem *system)
{
  const BwModel *model = bw_system_get_model (system);
  const gsize n = model->n_states, width = bw_system_n_arguments (system);
  const double still = model->dynamics->still_root;
  g_autofree double *arguments = g_new (double, width);
  g_autofree double *jacobian = g_new (double, n *width);

  *start = (Start){
    .n = n, .state = g_new (double, n), .change = g_new (double, n), .couplings = g_new0 (double, n *n)
  };
  bw_system_mean_initial (system, start->state);
  bw_system_repeat_state (system, start->state, arguments);
  bw_system_jacobian (system, arguments, start->change, jacobian);
  for (gsize i = 0; i < n; i++)
    {
      start->change[i] = finite_size (start->change[i] - still * start->state[i]);
      for (gsize k = 0; k < width; k++)
        start->couplings[i * n + k % n] += finite_size (jacobian[i * width + k] - (k == i ? still : 0));
    }
}

static void
start_clear (Start *start)
{
  g_free (start->state);
  g_free (start->change);
  g_free (start->couplings);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Start, start_clear)

/* A product of two opposite couplings has no units but time's. */
static double
fastest_rate (const Start *start)
{
  const gsize n = start->n;
  double rate = 0;

  for (gsize i = 0; i < n; i++)
    for (gsize j = 0; j <= i; j++)
      rate = fmax (rate, sqrt (start->couplings[i * n + j]) * sqrt (start->couplings[j * n + i]));
  for (gsize i = 0; i < n && rate == 0; i++)
    rate = finite_size (start->change[i] / start->state[i]);
  return rate;
}

static gboolean
is_affordable (BwSystem *system)
{
  return (gsize) bw_system_get_model (system)->n_states * bw_system_n_arguments (system) <= MOST_DERIVATIVES;
}

double
bw_system_initial_rate (BwSystem *system)
{
  g_auto (Start) start = { 0 };

  if (!is_affordable (system))
    return 0;
  start_init (&start, system);
  return fastest_rate (&start);
}

/* The level at which its own decay, or else the fastest, would balance what feeds it. Failing that, the level at
 * which it would move another state by that one's size. 0 where the known @sizes tell nothing. */
static double
infer_size (const Start *start, double rate, const double *sizes, gsize state)
{
  const gsize n = start->n;
  const double own = start->couplings[state * n + state];
  double feed = HEADROOM * start->change[state], felt = INFINITY;

  for (gsize j = 0; j < n; j++)
    {
      feed = fmax (feed, start->couplings[state * n + j] * sizes[j]);
      if (sizes[j] > 0)
        felt = fmin (felt, rate * sizes[j] / start->couplings[j * n + state]);
    }
  return feed > 0 ? finite_size (feed / (own > 0 ? own : rate)) : finite_size (felt);
}

static void
infer_sizes (BwSystem *system, double *sizes)
{
  g_auto (Start) start = { 0 };
  gboolean changed = TRUE;

  start_init (&start, system);

  const double rate = fastest_rate (&start);

  while (changed)
    {
      changed = FALSE;
      for (gsize i = 0; i < start.n; i++)
        if (sizes[i] == 0)
          {
            sizes[i] = infer_size (&start, rate, sizes, i);
            changed = changed || sizes[i] > 0;
          }
    }
}

double *
bw_system_find_sizes (BwSystem *system)
{
  const BwModel *model = bw_system_get_model (system);
  g_autofree double *mean = g_new (double, model->n_states);
  double *sizes = g_new0 (double, model->n_states), largest = 0;
  gboolean is_complete = TRUE;

  read_initial (system, N_PLACES, mean, sizes);
  for (guint i = 0; i < model->n_states; i++)
    {
      double lo, hi;

      bw_system_state_range (system, i, &lo, &hi);
      sizes[i] = finite_size (model->states[i].has_range ? fmax (fabs (lo), fabs (hi)) : HEADROOM * sizes[i]);
      largest = fmax (largest, sizes[i]);
      is_complete = is_complete && sizes[i] > 0;
    }
  if (!is_complete && is_affordable (system))
    infer_sizes (system, sizes);
  for (guint i = 0; i < model->n_states; i++)
    if (!isnormal (sizes[i]))
      sizes[i] = isnormal (largest) ? largest : 1;
  return sizes;
}
