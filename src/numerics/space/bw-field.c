#include "numerics/space/bw-field.h"

#include "model/bw-pointwise.h"

#include <math.h>
#include <string.h>

/* The pull at an end, over the fastest rate inside. A value that moves is followed with a lag, so it needs more. */
#define PULL 10
#define PULL_TO_MOVING 1e6

/* Nodes this far apart share no element, and no neighbour. It divides the nodes of a circle. */
#define COLOURS (BW_LEAST_ELEMENTS * BW_DEGREE)

static double *
row_at (const BwField *self, double *rows, gsize row)
{
  return rows + row * self->elements.n_points;
}

static const BwSpaceTerm *
term_at (const BwField *self, guint k)
{
  return &g_array_index (self->terms, BwSpaceTerm, k);
}

static guint
end_row (const BwField *self, guint state, guint end)
{
  return bw_pointwise_end (self->model->n_states, self->terms->len, state, end);
}

/* The first pass in which an output is right. */
static guint
pass_of (const BwField *self, const BwModel *pointwise, guint output)
{
  g_autoptr (GArray) nodes = bw_graph_reachable (pointwise->graph, &pointwise->states[output].rate, 1);
  const guint n = self->model->n_states;
  guint pass = 0;

  for (guint k = 0; k < nodes->len; k++)
    {
      const BwNodeInfo *info = bw_graph_node (pointwise->graph, g_array_index (nodes, BwNode, k));

      if (info->op == BW_OP_ARGUMENT && info->index >= n && info->index < self->wide)
        pass = MAX (pass, self->passes[info->index - n] + 1);
    }
  return pass;
}

static guint
argument_of (const BwField *self, guint k)
{
  return bw_graph_node (bw_kernel_get_model (self->pointwise)->graph, term_at (self, k)->operand)->index;
}

static void
plan_passes (BwField *self)
{
  const BwModel *pointwise = bw_kernel_get_model (self->pointwise);

  for (guint k = 0; k < self->terms->len; k++)
    {
      self->passes[k] = pass_of (self, pointwise, bw_pointwise_term (self->model->n_states, k));
      for (guint end = 0; end < 2 && term_at (self, k)->kind == BW_TERM_FLUX_SLOPE; end++)
        self->passes[k] = MAX (self->passes[k],
                               pass_of (self, pointwise, end_row (self, argument_of (self, k) % self->wide, end)));
      self->n_passes = MAX (self->n_passes, self->passes[k] + 1);
      self->is_nonlocal |= term_at (self, k)->kind >= BW_TERM_MEAN;
    }
}

static void
prepare (BwField *self)
{
  bw_lanes_set_parameters (self->rates, bw_system_get_parameters (self->system));
  bw_lanes_set_parameters (self->jacobian, bw_system_get_parameters (self->system));
  self->length = bw_system_length (self->system);
}

BwField *
bw_field_new (const BwSystem *system, guint n_elements)
{
  BwField *self = g_new0 (BwField, 1);
  guint n_entries;

  self->elements = bw_elements_make (n_elements);
  self->system = bw_system_copy (system);
  self->model = bw_system_get_model (system);
  self->size = (gsize) self->model->n_states * self->elements.n_nodes;
  self->n_free = self->elements.n_nodes - self->model->space->wraps;
  self->pointwise = bw_kernel_get_pointwise (bw_system_get_kernel (system));
  self->terms = bw_kernel_get_model (self->pointwise)->terms;
  self->wide = bw_kernel_get_model (self->pointwise)->n_states;
  self->rates = bw_lanes_new (self->pointwise, BW_PROGRAM_RATE, 0, BW_LANES);
  self->jacobian = bw_lanes_new (self->pointwise, BW_PROGRAM_JACOBIAN, 0, BW_LANES);
  bw_lanes_entries (self->jacobian, &n_entries);

  const gsize points = self->elements.n_points, inputs = (1 + (gsize) self->model->n_delays) * self->wide * points;

  self->passes = g_new0 (guint, self->terms->len + 1);
  self->spreads = g_new0 (BwSpread *, self->terms->len + 1);
  self->inputs = g_new0 (double, inputs);
  self->changes = g_new0 (double, inputs);
  self->outputs = g_new0 (double, self->wide *points);
  self->change = g_new0 (double, 2 * points);
  self->partials = g_new0 (double, n_entries *points + 1);
  plan_passes (self);
  prepare (self);
  return self;
}

void
bw_field_free (BwField *self)
{
  if (self == NULL)
    return;
  for (guint k = 0; k < self->terms->len; k++)
    bw_spread_free (self->spreads[k]);
  bw_lanes_free (self->rates);
  bw_lanes_free (self->jacobian);
  g_free (self->spreads);
  g_free (self->passes);
  g_free (self->inputs);
  g_free (self->outputs);
  g_free (self->partials);
  g_free (self->changes);
  g_free (self->change);
  bw_system_free (self->system);
  g_free (self);
}

void
bw_field_set_parameter (BwField *self, guint parameter, double value)
{
  bw_system_set_parameter (self->system, parameter, value);
  prepare (self);
}

/* Copies vectors to the points. Those that are NULL are zero. */
static void
scatter (const BwField *self, const double *y, const double *delayed, gsize stride, double *rows)
{
  for (gsize block = 0; block <= self->model->n_delays; block++)
    {
      const double *vector = block == 0 ? y : delayed != NULL ? delayed + (block - 1) * stride : NULL;

      for (gsize i = 0; i < self->model->n_states; i++)
        {
          double *row = row_at (self, rows, block * self->wide + i);

          for (guint point = 0; point < self->elements.n_points; point++)
            row[point] = vector != NULL ? vector[i * self->elements.n_nodes + bw_elements_node_of (point)] : 0;
          if (self->model->space->wraps)
            row[self->elements.n_points - 1] = row[0];
        }
    }
}

/* Back to the nodes, with the mean of the two sides of a joint. */
static void
gather (const BwField *self, const double *row, double *values)
{
  const guint last = self->elements.n_points - 1;

  for (guint point = 0; point <= last; point++)
    values[bw_elements_node_of (point)] =
        point > 0 && point % BW_ELEMENT_POINTS == 0 ? 0.5 * (row[point - 1] + row[point]) : row[point];
  if (self->model->space->wraps)
    values[0] = values[self->elements.n_nodes - 1] = 0.5 * (row[0] + row[last]);
}

/* Runs a program at every point, and copies @count of its outputs from @first on. */
static void
run_at_points (BwField *self, BwLanes *lanes, guint first, guint count, double *rows)
{
  for (guint start = 0; start < self->elements.n_points; start += BW_LANES)
    {
      const guint width = MIN (BW_LANES, self->elements.n_points - start);

      for (guint lane = 0; lane < width && (self->model->uses_time || self->model->uses_position); lane++)
        {
          bw_lanes_time (lanes)[lane] = self->t;
          bw_lanes_position (lanes)[lane] =
              self->length * bw_elements_place (&self->elements, bw_elements_node_of (start + lane));
        }
      for (gsize block = 0; block <= self->model->n_delays; block++)
        for (gsize i = 0; i < self->model->n_states + (block == 0 ? self->terms->len : 0); i++)
          memcpy (bw_lanes_arguments (lanes) + (block * self->wide + i) * BW_LANES,
                  row_at (self, self->inputs, block * self->wide + i) + start, width * sizeof (double));
      bw_lanes_run (lanes, width);
      for (guint k = 0; k < count; k++)
        memcpy (row_at (self, rows, k) + start, bw_lanes_outputs (lanes)[first + k], width * sizeof (double));
    }
}

BW_VECTORISED static void
differentiate (const BwField *self, const double *restrict in, double *restrict out)
{
  const double scale = self->elements.count / self->length;

  for (guint first = 0; first < self->elements.n_points; first += BW_ELEMENT_POINTS)
    for (guint a = 0; a <= BW_DEGREE; a++)
      {
        double sum = 0;

        /* From differences, so that a constant has no slope at all. */
        for (guint b = 0; b <= BW_DEGREE; b++)
          sum += self->elements.slopes[a][b] * (in[first + b] - in[first + a]);
        out[first + a] = scale * sum;
      }
}

/* A jump in the flux at a joint is a source there. */
static void
add_jumps (const BwField *self, const double *flux, double *out)
{
  const guint count = self->elements.n_points;
  const double scale = 0.5 * self->elements.count / self->length / self->elements.weights[0];

  for (guint right = self->model->space->wraps ? 0 : BW_ELEMENT_POINTS; right < count; right += BW_ELEMENT_POINTS)
    {
      const guint left = (right + count - 1) % count;

      out[left] += scale * (flux[right] - flux[left]);
      out[right] += scale * (flux[right] - flux[left]);
    }
}

static void
average (BwField *self, guint k, const double *operand, double *out)
{
  const guint count = self->elements.n_points;
  const double reach =
      *row_at (self, self->outputs, bw_pointwise_reach (self->model->n_states, self->terms->len, k)) / self->length;
  double sum = 0;

  if (term_at (self, k)->kind == BW_TERM_MEAN)
    {
      for (guint point = 0; point < count; point++)
        sum += self->elements.weights[point % BW_ELEMENT_POINTS] * operand[point];
      for (guint point = 0; point < count; point++)
        out[point] = sum / self->elements.count;
      return;
    }
  if (self->spreads[k] != NULL && bw_spread_get_reach (self->spreads[k]) != reach)
    g_clear_pointer (&self->spreads[k], bw_spread_free);
  if (self->spreads[k] == NULL)
    self->spreads[k] = bw_spread_new (&self->elements, self->model->space, term_at (self, k)->kind, reach);
  bw_spread_apply (self->spreads[k], operand, out);
}

static void
operate (BwField *self, guint k, const double *operand, double *out)
{
  if (term_at (self, k)->kind >= BW_TERM_MEAN)
    average (self, k, operand, out);
  else
    differentiate (self, operand, out);
  if (term_at (self, k)->kind == BW_TERM_DIVERGENCE)
    add_jumps (self, operand, out);
}

/* Whether a boundary condition gives a term's value at an end. One that changes does not tell what it was a delay
 * ago. */
static gboolean
is_set_at (const BwField *self, guint k, guint end)
{
  if (term_at (self, k)->kind != BW_TERM_FLUX_SLOPE)
    return FALSE;

  const BwBoundary *boundary = &self->model->states[argument_of (self, k) % self->wide].ends[end];

  return boundary->kind == BW_BOUNDARY_SLOPE
         && (argument_of (self, k) < self->wide
             || (bw_graph_node (self->model->graph, boundary->value)->uses & ~BW_USES_PARAMETER) == 0);
}

static guint
point_at (const BwField *self, guint end)
{
  return end * (self->elements.n_points - 1);
}

static gsize
node_at (const BwField *self, guint state, guint end)
{
  return (gsize) state * self->elements.n_nodes + (gsize) end * (self->elements.n_nodes - 1);
}

void
bw_field_rate (BwField *self, double t, const double *y, const double *delayed, gsize stride, double *rate)
{
  const guint n = self->model->n_states;

  self->t = t;
  scatter (self, y, delayed != NULL ? delayed : y, delayed != NULL ? stride : 0, self->inputs);
  for (guint pass = 0; pass <= self->n_passes; pass++)
    {
      run_at_points (self, self->rates, 0, self->wide, self->outputs);
      for (guint k = 0; k < self->terms->len; k++)
        {
          double *term = row_at (self, self->inputs, bw_pointwise_term (n, k));

          if (self->passes[k] != pass)
            continue;
          operate (self, k, row_at (self, self->outputs, bw_pointwise_term (n, k)), term);
          for (guint end = 0; end < 2; end++)
            if (is_set_at (self, k, end))
              term[point_at (self, end)] =
                  row_at (self, self->outputs,
                          end_row (self, argument_of (self, k) % self->wide, end))[point_at (self, end)];
        }
    }
  for (guint i = 0; i < n; i++)
    {
      gather (self, row_at (self, self->outputs, i), rate + node_at (self, i, 0));
      for (guint end = 0; end < 2; end++)
        if (self->model->states[i].ends[end].kind == BW_BOUNDARY_VALUE)
          rate[node_at (self, i, end)] =
              self->pull
              * (row_at (self, self->outputs, end_row (self, i, end))[point_at (self, end)]
                 - row_at (self, self->inputs, i)[point_at (self, end)]);
    }
}

void
bw_field_linearise (BwField *self)
{
  guint count;

  bw_lanes_entries (self->jacobian, &count);
  run_at_points (self, self->jacobian, self->wide, count, self->partials);
}

/* The change in one output. An infinite partial derivative counts only where its input changes. */
static void
find_change (const BwField *self, guint output, double *out)
{
  const gsize width = (1 + (gsize) self->model->n_delays) * self->wide;
  guint count;
  const guint32 *entries = bw_lanes_entries (self->jacobian, &count);

  memset (out, 0, self->elements.n_points * sizeof (double));
  for (guint e = 0; e < count && entries[e] < (output + 1) * width; e++)
    {
      const double *partial = row_at (self, self->partials, e),
                   *change = row_at (self, self->changes, entries[e] % width);

      for (guint point = 0; point < self->elements.n_points && entries[e] >= output * width; point++)
        out[point] += change[point] != 0 ? partial[point] * change[point] : 0;
    }
}

static double
change_at_end (const BwField *self, guint state, guint end)
{
  find_change (self, end_row (self, state, end), row_at (self, self->change, 1));
  return row_at (self, self->change, 1)[point_at (self, end)];
}

void
bw_field_apply (BwField *self, const double *y, const double *delayed, gsize stride, gboolean is_local, double *out)
{
  const guint n = self->model->n_states;

  scatter (self, y, delayed, stride, self->changes);
  for (guint k = 0; k < self->terms->len; k++)
    {
      double *term = row_at (self, self->changes, bw_pointwise_term (n, k));

      if (is_local && term_at (self, k)->kind >= BW_TERM_MEAN)
        {
          memset (term, 0, self->elements.n_points * sizeof (double));
          continue;
        }
      find_change (self, bw_pointwise_term (n, k), self->change);
      operate (self, k, self->change, term);
      for (guint end = 0; end < 2; end++)
        if (is_set_at (self, k, end))
          term[point_at (self, end)] = change_at_end (self, argument_of (self, k) % self->wide, end);
    }
  for (guint i = 0; i < n; i++)
    {
      find_change (self, i, self->change);
      gather (self, self->change, out + node_at (self, i, 0));
      for (guint end = 0; end < 2; end++)
        if (self->model->states[i].ends[end].kind == BW_BOUNDARY_VALUE)
          out[node_at (self, i, end)] =
              self->pull * (change_at_end (self, i, end) - row_at (self, self->changes, i)[point_at (self, end)]);
    }
}

/* Gives the entries of the columns that were moved together: the nodes of one @state from @colour on, @spacing
 * apart. */
static void
list_colour (const BwField *self, const double *out, guint state, guint colour, guint spacing, int reach,
             BwEntryFunc func, gpointer user_data)
{
  const int n_nodes = (int) self->elements.n_nodes, n_free = (int) self->n_free;

  for (int column = (int) colour; column < n_free; column += (int) spacing)
    {
      const gboolean is_band = spacing < self->n_free || reach == 0;
      const int first = is_band ? (column + BW_DEGREE - 1) / BW_DEGREE * BW_DEGREE - BW_DEGREE - reach : 0,
                last = is_band ? column / BW_DEGREE * BW_DEGREE + BW_DEGREE + reach : n_free - 1;

      for (int node = n_free < n_nodes ? first : MAX (first, 0);
           node <= (n_free < n_nodes ? last : MIN (last, n_free - 1)); node++)
        for (guint i = 0; i < self->model->n_states; i++)
          {
            const gsize row = node_at (self, i, 0) + (gsize) ((node + n_free) % n_free);

            func (row, node_at (self, state, 0) + (gsize) column, out[row], user_data);
            if (n_free < n_nodes && (node + n_free) % n_free == 0)
              func (node_at (self, i, 1), node_at (self, state, 0) + (gsize) column, out[row], user_data);
          }
    }
}

/* How many nodes beyond its own elements a node is felt, through kernels. A mean, or a circle, makes it all. */
static guint
find_reach (const BwField *self)
{
  double elements = 0;

  for (guint k = 0; k < self->terms->len; k++)
    if (term_at (self, k)->kind >= BW_TERM_MEAN)
      elements += self->spreads[k] == NULL || self->model->space->wraps
                      ? INFINITY
                      : 1 + ceil (bw_spread_get_extent (self->spreads[k]));
  return BW_DEGREE * (guint) fmin (elements, self->elements.count);
}

void
bw_field_list_entries (BwField *self, guint block, gboolean is_local, BwEntryFunc func, gpointer user_data)
{
  const guint reach = is_local ? 0 : find_reach (self);
  const guint spacing =
      self->model->space->wraps && reach == 0 ? COLOURS : MIN (self->n_free, 2 * (BW_DEGREE + reach) + 1);
  g_autofree double *all = g_new0 (double, (1 + (gsize) self->model->n_delays) * self->size),
                    *out = g_new (double, self->size);

  for (guint state = 0; state < self->model->n_states; state++)
    for (guint colour = 0; colour < spacing; colour++)
      {
        double *moved = all + block * self->size + node_at (self, state, 0);

        for (guint node = colour; node < self->n_free; node += spacing)
          moved[node] = 1;
        bw_field_apply (self, all, block > 0 ? all + self->size : NULL, self->size, is_local, out);
        memset (moved, 0, self->elements.n_nodes * sizeof (double));
        list_colour (self, out, state, colour, spacing, (int) reach, func, user_data);
      }
}

static void
note_fastest (gsize row, gsize column, double value, gpointer fastest)
{ /* A drift has nothing on the diagonal. */
  if (MAX (row, column) - MIN (row, column) <= 1 && isfinite (value))
    *(double *) fastest = fmax (*(double *) fastest, fabs (value));
}

void
bw_field_start (BwField *self, double *y)
{
  g_autofree double *rate = g_new (double, self->size);
  double fastest = 0, factor = PULL;

  self->pull = 0;
  bw_field_rate (self, 0, y, NULL, 0, rate);
  for (guint at = 0; at < 2 * self->model->n_states; at++)
    {
      const BwBoundary *boundary = &self->model->states[at / 2].ends[at % 2];

      if (boundary->kind != BW_BOUNDARY_VALUE)
        continue;
      y[node_at (self, at / 2, at % 2)] =
          row_at (self, self->outputs, end_row (self, at / 2, at % 2))[point_at (self, at % 2)];
      if ((bw_graph_node (self->model->graph, boundary->value)->uses & ~(BW_USES_PARAMETER | BW_USES_POSITION))
          != 0)
        factor = PULL_TO_MOVING;
    }
  bw_field_rate (self, 0, y, NULL, 0, rate);
  bw_field_linearise (self);
  bw_field_list_entries (self, 0, TRUE, note_fastest, &fastest);
  self->pull = factor * (fastest > 0 ? fastest : 1);
}
