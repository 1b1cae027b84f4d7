#include "numerics/space/bw-field.h"

#include "model/bw-pointwise.h"

#include <math.h>
#include <string.h>

/* The pull at an end, over the fastest rate inside. A value that moves is followed with a lag, so it needs more. */
#define PULL 10
#define PULL_TO_MOVING 1e6

/* As a share of the domain: well beyond the error of a jump's place. */
#define INSIDE 1e-13

/* What follows works on rows with @width numbers at each point. It is compiled once for one number, and once for
 * many, which are the changes that different nodes cause. */
#define FOR_ANY_WIDTH G_ALWAYS_INLINE static inline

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
index_entries (BwField *self)
{
  const guint n_inputs = (1 + self->model->n_delays) * self->wide;
  guint count;
  const guint32 *entries = bw_lanes_entries (self->jacobian, &count);

  self->moved = g_new (const double *, n_inputs);
  self->starts = g_new0 (guint, self->wide + 1);
  self->sources = g_new (guint, count + 1);
  for (guint e = 0; e < count; e++)
    {
      self->sources[e] = entries[e] % n_inputs;
      self->starts[entries[e] / n_inputs + 1]++;
    }
  for (guint output = 0; output < self->wide; output++)
    self->starts[output + 1] += self->starts[output];
}

static void
plan_outputs (BwField *self)
{
  const guint n = self->model->n_states;

  self->wanted = g_new0 (gboolean, (self->n_passes + 1) * (gsize) self->wide);
  for (guint pass = 0; pass <= self->n_passes; pass++)
    {
      gboolean *wanted = self->wanted + (gsize) pass * self->wide;

      for (guint k = 0; k < self->terms->len; k++)
        {
          wanted[bw_pointwise_term (n, k)] = self->passes[k] == pass;
          wanted[bw_pointwise_reach (n, self->terms->len, k)] = pass == 0;
        }
      for (guint i = 0; i < n; i++)
        wanted[i] = pass == self->n_passes;
      for (guint at = 0; at < 2 * n; at++)
        wanted[end_row (self, at / 2, at % 2)] = self->model->states[at / 2].ends[at % 2].kind != BW_BOUNDARY_FREE;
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
  self->densities = g_new (double, n_elements);
  for (guint element = 0; element < n_elements; element++)
    self->densities[element] = n_elements;
  plan_passes (self);
  plan_outputs (self);
  index_entries (self);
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
  g_free (self->densities);
  g_free (self->passes);
  g_free (self->wanted);
  g_free (self->inputs);
  g_free (self->outputs);
  g_free (self->partials);
  g_free (self->changes);
  g_free (self->change);
  g_free (self->moved);
  g_free (self->starts);
  g_free (self->sources);
  g_free (self->probes);
  bw_system_free (self->system);
  g_free (self);
}

void
bw_field_set_parameter (BwField *self, guint parameter, double value)
{
  const gboolean moves = value != bw_system_get_parameters (self->system)[parameter];

  bw_system_set_parameter (self->system, parameter, value);
  prepare (self);
  if (moves)
    bw_field_follow_patches (self);
}

/* Copies vectors to the points. Those that are NULL are left out. */
static void
scatter (const BwField *self, const double *y, const double *delayed, gsize stride, double *rows)
{
  for (gsize block = 0; block <= self->model->n_delays; block++)
    {
      const double *vector = block == 0 ? y : delayed != NULL ? delayed + (block - 1) * stride : NULL;

      for (gsize i = 0; i < self->model->n_states && vector != NULL; i++)
        {
          double *row = row_at (self, rows, block * self->wide + i);

          for (gsize element = 0; element < self->elements.count; element++)
            memcpy (row + element * BW_ELEMENT_POINTS, vector + i * self->elements.n_nodes + element * BW_DEGREE,
                    BW_ELEMENT_POINTS * sizeof (double));
          if (self->model->space->wraps)
            row[self->elements.n_points - 1] = row[0];
        }
    }
}

/* The share of the element before a joint in the width of both. At 0 that is the last of a circle. */
static inline double
share_before (const BwField *self, gsize element)
{
  return self->densities[element]
         / (self->densities[element] + self->densities[(element > 0 ? element : self->elements.count) - 1]);
}

/* Back to the nodes, with the mean of the two sides of a joint. */
FOR_ANY_WIDTH void
gather (const BwField *self, gsize width, const double *restrict row, double *restrict values)
{
  const gsize count = self->elements.count, last = self->elements.n_points - 1;

  for (gsize element = 0; element < count; element++)
    {
      const double *from = row + element * BW_ELEMENT_POINTS * width;
      const double share = share_before (self, element);
      double *to = values + element * BW_DEGREE * width;

      memcpy (to, from, BW_ELEMENT_POINTS * width * sizeof (double));
      for (gsize j = 0; j < width && element > 0; j++)
        to[j] = share * (from - width)[j] + (1 - share) * from[j];
    }
  for (gsize j = 0; j < width && self->model->space->wraps; j++)
    values[j] = values[count * BW_DEGREE * width + j] =
        share_before (self, 0) * row[last * width + j] + (1 - share_before (self, 0)) * row[j];
}

/* Each side of a joint belongs to its own patch. */
static double
position_of (const BwField *self, guint point)
{
  const guint a = point % BW_ELEMENT_POINTS;
  const int inward = self->patches == BW_PATCHES_NONE ? 0 : (a == 0) - (a == BW_DEGREE);

  return self->length * (bw_elements_place (&self->elements, bw_elements_node_of (point)) + inward * INSIDE);
}

/* Runs a program at every point, and copies @count of its outputs from @first on: those that are @wanted, or all.
 */
static void
run_at_points (BwField *self, BwLanes *lanes, guint first, guint count, const gboolean *wanted, double *rows)
{
  for (guint start = 0; start < self->elements.n_points; start += BW_LANES)
    {
      const guint width = MIN (BW_LANES, self->elements.n_points - start);

      for (guint lane = 0; lane < width && (self->model->uses_time || self->model->uses_position); lane++)
        {
          bw_lanes_time (lanes)[lane] = self->t;
          bw_lanes_position (lanes)[lane] = position_of (self, start + lane);
        }
      for (gsize block = 0; block <= self->model->n_delays; block++)
        for (gsize i = 0; i < self->model->n_states + (block == 0 ? self->terms->len : 0); i++)
          memcpy (bw_lanes_arguments (lanes) + (block * self->wide + i) * BW_LANES,
                  row_at (self, self->inputs, block * self->wide + i) + start, width * sizeof (double));
      bw_lanes_run (lanes, width);
      for (guint k = 0; k < count; k++)
        if (wanted == NULL || wanted[k])
          memcpy (row_at (self, rows, k) + start, bw_lanes_outputs (lanes)[first + k], width * sizeof (double));
    }
}

/* From differences, so that a constant has no slope at all. */
FOR_ANY_WIDTH void
differentiate (const BwField *self, gsize width, const double *restrict in, double *restrict out)
{
  for (gsize element = 0; element < self->elements.count; element++)
    {
      const gsize first = element * BW_ELEMENT_POINTS * width;
      const double scale = self->densities[element] / self->length;

      for (gsize a = 0; a <= BW_DEGREE; a++)
        for (gsize j = 0; j < width; j++)
          {
            double sum = 0;

#pragma GCC unroll 9
            for (gsize b = 0; b <= BW_DEGREE; b++)
              sum += self->elements.slopes[a][b] * (in[first + b * width + j] - in[first + a * width + j]);
            out[first + a * width + j] = scale * sum;
          }
    }
}

/* A jump in the flux at a joint is a source there. */
FOR_ANY_WIDTH void
add_jumps (const BwField *self, gsize width, const double *flux, double *out)
{
  for (gsize element = !self->model->space->wraps; element < self->elements.count; element++)
    {
      const gsize right = element * BW_ELEMENT_POINTS * width,
                  left = ((element > 0 ? element : self->elements.count) * BW_ELEMENT_POINTS - 1) * width;
      const double scale =
          (1 - share_before (self, element)) * self->densities[element] / self->length / self->elements.weights[0];

      for (gsize j = 0; j < width; j++)
        {
          out[left + j] += scale * (flux[right + j] - flux[left + j]);
          out[right + j] += scale * (flux[right + j] - flux[left + j]);
        }
    }
}

FOR_ANY_WIDTH void
take_mean (const BwField *self, gsize width, const double *restrict operand, double *restrict out)
{
  memset (out, 0, width * sizeof (double));
  for (gsize point = 0; point < self->elements.n_points; point++)
    {
      const double weight =
          self->elements.weights[point % BW_ELEMENT_POINTS] / self->densities[point / BW_ELEMENT_POINTS];

      for (gsize j = 0; j < width; j++)
        out[j] += weight * operand[point * width + j];
    }
  for (gsize point = 1; point < self->elements.n_points; point++)
    memcpy (out + point * width, out, width * sizeof (double));
}

static const BwSpread *
get_spread (BwField *self, guint k)
{
  const double reach =
      *row_at (self, self->outputs, bw_pointwise_reach (self->model->n_states, self->terms->len, k)) / self->length;

  if (self->spreads[k] != NULL && bw_spread_get_reach (self->spreads[k]) != reach)
    g_clear_pointer (&self->spreads[k], bw_spread_free);
  if (self->spreads[k] == NULL)
    self->spreads[k] = bw_spread_new (&self->elements, self->model->space, term_at (self, k)->kind, reach);
  return self->spreads[k];
}

FOR_ANY_WIDTH void
operate (BwField *self, guint k, gsize width, const double *operand, double *out)
{
  if (term_at (self, k)->kind > BW_TERM_MEAN)
    bw_spread_apply (get_spread (self, k), width, operand, out);
  else if (term_at (self, k)->kind == BW_TERM_MEAN)
    take_mean (self, width, operand, out);
  else
    differentiate (self, width, operand, out);
  if (term_at (self, k)->kind == BW_TERM_DIVERGENCE)
    add_jumps (self, width, operand, out);
}

BW_VECTORISED static void
find_term (BwField *self, guint k, double *term)
{
  operate (self, k, 1, row_at (self, self->outputs, bw_pointwise_term (self->model->n_states, k)), term);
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
      run_at_points (self, self->rates, 0, self->wide, self->wanted + (gsize) pass * self->wide, self->outputs);
      for (guint k = 0; k < self->terms->len; k++)
        {
          double *term = row_at (self, self->inputs, bw_pointwise_term (n, k));

          if (self->passes[k] != pass)
            continue;
          find_term (self, k, term);
          for (guint end = 0; end < 2; end++)
            if (is_set_at (self, k, end))
              term[point_at (self, end)] =
                  row_at (self, self->outputs,
                          end_row (self, argument_of (self, k) % self->wide, end))[point_at (self, end)];
        }
    }
  for (guint i = 0; i < n; i++)
    {
      gather (self, 1, row_at (self, self->outputs, i), rate + node_at (self, i, 0));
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
  run_at_points (self, self->jacobian, self->wide, count, NULL, self->partials);
}

/* The change in one output at @count points from the @first on, which go to the start of @out. FALSE where none of
 * its inputs has moved. An infinite partial derivative counts only where its input changes. */
FOR_ANY_WIDTH gboolean
find_change (const BwField *self, guint output, gsize first, gsize count, gsize width, double *restrict out)
{
  gboolean has_moved = FALSE;

  memset (out, 0, count * width * sizeof (double));
  for (guint e = self->starts[output]; e < self->starts[output + 1]; e++)
    {
      const double *partial = row_at (self, self->partials, e) + first, *change = self->moved[self->sources[e]];

      if (change == NULL)
        continue;
      change += first * width;
      for (gsize point = 0; point < count; point++)
        {
          const double factor = partial[point];

          for (gsize j = 0; j < width; j++)
            out[point * width + j] += change[point * width + j] != 0 ? factor * change[point * width + j] : 0;
        }
      has_moved = TRUE;
    }
  return has_moved;
}

/* Carries the states' changes in self->moved through the terms, whose own go in @terms, to the rates in @out.
 * @spare is one row. */
FOR_ANY_WIDTH void
propagate (BwField *self, gsize width, gboolean is_local, double *terms, double *spare, double *out)
{
  const guint n = self->model->n_states, points = self->elements.n_points;

  for (guint k = 0; k < self->terms->len; k++)
    {
      double *term = row_at (self, terms, k * width);

      if (is_local && term_at (self, k)->kind >= BW_TERM_MEAN)
        continue;

      gboolean has_moved = find_change (self, bw_pointwise_term (n, k), 0, points, width, spare);

      if (has_moved)
        operate (self, k, width, spare, term);
      else
        memset (term, 0, points * width * sizeof (double));
      for (guint end = 0; end < 2; end++)
        if (is_set_at (self, k, end))
          has_moved |= find_change (self, end_row (self, argument_of (self, k) % self->wide, end),
                                    point_at (self, end), 1, width, term + point_at (self, end) * width);
      self->moved[bw_pointwise_term (n, k)] = has_moved ? term : NULL;
    }
  for (guint i = 0; i < n; i++)
    {
      find_change (self, i, 0, points, width, spare);
      gather (self, width, spare, out + node_at (self, i, 0) * width);
      for (guint end = 0; end < 2; end++)
        {
          if (self->model->states[i].ends[end].kind != BW_BOUNDARY_VALUE)
            continue;
          find_change (self, end_row (self, i, end), point_at (self, end), 1, width, spare);
          for (gsize j = 0; j < width; j++)
            out[node_at (self, i, end) * width + j] =
                self->pull
                * (spare[j] - (self->moved[i] != NULL ? self->moved[i][point_at (self, end) * width + j] : 0));
        }
    }
}

BW_VECTORISED static void
propagate_one (BwField *self, gboolean is_local, double *out)
{
  propagate (self, 1, is_local, row_at (self, self->changes, self->model->n_states), self->change, out);
}

BW_VECTORISED static void
propagate_many (BwField *self, guint n_vectors, gboolean is_local, double *rows, double *out)
{
  const gsize width = (gsize) n_vectors * BW_FIELD_VECTOR;

  propagate (self, width, is_local, row_at (self, rows, width), rows, out);
}

static void
move_nothing (BwField *self)
{
  memset ((gpointer) self->moved, 0, (1 + (gsize) self->model->n_delays) * self->wide * sizeof *self->moved);
}

void
bw_field_apply (BwField *self, const double *y, const double *delayed, gsize stride, gboolean is_local, double *out)
{
  scatter (self, y, delayed, stride, self->changes);
  move_nothing (self);
  for (gsize block = 0; block <= self->model->n_delays; block++)
    for (gsize i = 0; i < self->model->n_states && (block == 0 ? y : delayed) != NULL; i++)
      self->moved[block * self->wide + i] = row_at (self, self->changes, block * self->wide + i);
  propagate_one (self, is_local, out);
}

void
bw_field_apply_many (BwField *self, guint block, guint state, gsize width, gboolean is_local, double *rows,
                     double *out)
{
  move_nothing (self);
  self->moved[block * self->wide + state] = rows;
  propagate_many (self, (guint) (width / BW_FIELD_VECTOR), is_local, row_at (self, rows, width), out);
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
