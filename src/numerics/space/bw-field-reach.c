/* How fast a field reacts, and so where the roots that are unstable can lie.
 *
 * With λu = Du″ + Ju and Re λ ≥ 0, diffusion only shrinks a disturbance, so |λ| is below the fastest reaction. Any
 * other transport can drive roots faster, and is judged on waves e^{ikx} with the coefficients of one place. */
#include "model/bw-pointwise.h"
#include "numerics/algebra/bw-bracket.h"
#include "numerics/algebra/bw-matrix.h"
#include "numerics/space/bw-field.h"

#include <math.h>
#include <string.h>

#define HALVINGS 30
#define WAVE_RATIO 1.4 /* between the wavenumbers that are tried */
/* A wave counts as unstable down to this share of the fastest reaction below zero, and its root counts double: the
 * coefficients of one place are only a guide. */
#define NEARLY_UNSTABLE 0.1
#define SAFETY 2
/* The largest logarithm of a gauge, whose square must stay inside the range of doubles. */
#define STEEPEST_GAUGE 300

static const double *
partials_of (const BwField *self, gsize entry)
{
  return self->partials + entry * self->elements.n_points;
}

static BwTermKind
kind_of (const BwField *self, gsize k)
{
  return g_array_index (self->terms, BwSpaceTerm, k).kind;
}

/* Terms come in the order in which they need each other, and the equations after them. */
static gsize
output_in_turn (const BwField *self, gsize turn)
{
  return turn < self->terms->len ? self->model->n_states + turn : turn - self->terms->len;
}

double
bw_field_reaction_rate (const BwField *self, const double *units)
{
  const gsize n = self->model->n_states, points = self->elements.n_points;
  g_autofree double *bounds = g_new0 (double, self->wide *points);
  double fastest = 0;

  /* How far each output can move when every state moves by its unit. */
  for (gsize turn = 0; turn < self->terms->len + n; turn++)
    {
      const gsize output = output_in_turn (self, turn);
      double *own = bounds + output * points;

      if (output >= n && kind_of (self, turn) < BW_TERM_MEAN)
        continue;
      for (gsize e = self->starts[output]; e < self->starts[output + 1]; e++)
        {
          const gsize input = self->sources[e] % self->wide;

          for (gsize point = 0; point < points; point++)
            own[point] +=
                fabs (partials_of (self, e)[point]) * (input < n ? units[input] : bounds[input * points + point]);
        }
      for (gsize point = 0; point < points && output < n; point++)
        fastest = MAX (own[point] / units[output], fastest);
    }
  return fastest;
}

/* Each state's largest effect on itself, with its sign, and the largest size of every other effect. Unlike the
 * fastest reaction, the bounds that follow from these stay small where a fast reaction only restores a balance. */
typedef struct
{
  gsize n;
  double *own, *diffusion, *others, *matrix;
} Majorant;

static void
majorant_clear (Majorant *self)
{
  g_free (self->own);
  g_free (self->diffusion);
  g_free (self->others);
  g_free (self->matrix);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Majorant, majorant_clear)

/* Its `others` go on to the terms, as [output][state]. */
static void
majorant_init (Majorant *self, const BwField *field, gboolean with_delays)
{
  const gsize n = field->model->n_states;

  *self = (Majorant){ .n = n,
                      .own = g_new0 (double, n),
                      .diffusion = g_new (double, n),
                      .others = g_new0 (double, field->wide *n),
                      .matrix = g_new (double, n *n) };
  bw_field_find_diffusion (field, self->diffusion);
  for (gsize turn = 0; turn < field->terms->len + n; turn++)
    {
      const gsize output = output_in_turn (field, turn);

      if (output >= n && kind_of (field, turn) < BW_TERM_MEAN)
        continue;
      for (gsize e = field->starts[output]; e < field->starts[output + 1]; e++)
        {
          const gsize input = field->sources[e] % field->wide;
          const gboolean is_own = field->sources[e] == output;
          double largest = -INFINITY;

          if (input != field->sources[e] && output < n && !with_delays)
            continue;
          for (gsize point = 0; point < field->elements.n_points; point++)
            largest = MAX (largest, is_own ? partials_of (field, e)[point] : fabs (partials_of (field, e)[point]));
          if (input < n)
            *(is_own ? &self->own[input] : &self->others[output * n + input]) += largest;
          for (gsize j = 0; j < n && input >= n; j++)
            self->others[output * n + j] += largest * self->others[input * n + j];
        }
    }
}

/* Whether the diagonal in self->matrix outweighs the other effects: then elimination has only positive pivots. */
static gboolean
outweighs (Majorant *self)
{
  const gsize n = self->n;
  double *a = self->matrix;

  for (gsize at = 0; at < n * n; at++)
    a[at] = (at % (n + 1) == 0 ? a[at] : 0) - self->others[at];
  for (gsize k = 0; k < n; k++)
    {
      if (!(a[k * n + k] > 0))
        return FALSE;
      for (gsize i = k + 1; i < n; i++)
        for (gsize j = k + 1; j < n; j++)
          a[i * n + j] -= a[i * n + k] * a[k * n + j] / a[k * n + k];
    }
  return TRUE;
}

static gboolean
excludes_root (double modulus, gpointer data)
{
  Majorant *self = data;

  for (gsize i = 0; i < self->n; i++)
    self->matrix[i * (self->n + 1)] = self->own[i] < 0 ? hypot (modulus, self->own[i]) : modulus - self->own[i];
  return outweighs (self);
}

static gboolean
excludes_wave (double wavenumber, gpointer data)
{
  Majorant *self = data;

  for (gsize i = 0; i < self->n; i++)
    self->matrix[i * (self->n + 1)] = self->diffusion[i] * wavenumber * wavenumber - self->own[i];
  return outweighs (self);
}

static double
tighten (BwConditionFunc excludes, Majorant *majorant, double bound)
{
  return isfinite (bound) && excludes (bound, majorant) ? bw_bracket_edge (excludes, majorant, bound, 0, HALVINGS)
                                                        : bound;
}

/* What a term multiplies a wave by. */
static double complex
find_multiplier (const BwField *self, guint k, double wavenumber)
{
  const double angle = wavenumber
                       * self->outputs[(gsize) bw_pointwise_reach (self->model->n_states, self->terms->len, k)
                                       * self->elements.n_points];

  switch (kind_of (self, k))
    {
    case BW_TERM_MEAN:
      return 0;
    case BW_TERM_NEARBY:
      return angle != 0 ? sin (angle) / angle : 1;
    case BW_TERM_GAUSSIAN:
      return exp (-angle * angle / 2);
    default:
      return I * wavenumber;
    }
}

/* Sets the first rows of @changes, which is [output][state], to the matrix of a wave at one point. A delay in a
 * term counts as zero, and a delayed reaction is left out. */
static void
find_wave_matrix (const BwField *self, gsize point, double wavenumber, double complex *changes)
{
  const gsize n = self->model->n_states;

  memset (changes, 0, self->wide * n * sizeof *changes);
  for (guint turn = 0; turn < self->terms->len + n; turn++)
    {
      const gsize output = output_in_turn (self, turn);
      const double complex multiplier = output < n ? 1 : find_multiplier (self, turn, wavenumber);

      for (gsize e = self->starts[output]; e < self->starts[output + 1]; e++)
        {
          const gsize input = self->sources[e] % self->wide;
          const double complex factor = multiplier * partials_of (self, e)[point];

          if (input < n && (output >= n || input == self->sources[e]))
            changes[output * n + input] += factor;
          for (gsize j = 0; j < n && input >= n; j++)
            changes[output * n + j] += factor * changes[input * n + j];
        }
    }
}

static gboolean
find_wave_roots (guint n, double complex *a, double complex *roots)
{
  if (n > 2)
    return bw_complex_eigenvalues (n, a, roots);

  const double complex mean = (a[0] + a[n * n - 1]) / 2,
                       half = n == 2 ? csqrt ((a[0] - mean) * (a[0] - mean) + a[1] * a[2]) : 0;

  roots[n - 1] = mean - half;
  roots[0] = mean + half;
  return isfinite (creal (roots[0])) && isfinite (cimag (roots[0]));
}

/* At the ends and the middle of each element, for every wave that the grid can hold. Where even the shortest grows,
 * no finer grid would help, and no wavenumber is given. */
static BwFieldReach
find_growing_waves (const BwField *self, double reaction)
{
  const guint n = self->model->n_states, count = (guint) (log (self->elements.n_nodes) / log (WAVE_RATIO)) + 1;
  g_autofree double complex *changes = g_new (double complex, (gsize) self->wide *n),
                            *roots = g_new (double complex, n);
  BwFieldReach reach = { 0 };

  for (guint rung = 0; rung < count; rung++)
    {
      const double wavenumber = G_PI / self->length * pow (WAVE_RATIO, rung);

      for (guint node = 0; node < self->elements.n_nodes; node += BW_DEGREE / 2)
        {
          find_wave_matrix (self, MIN (node + node / BW_DEGREE, self->elements.n_points - 1), wavenumber, changes);
          if (!find_wave_roots (n, changes, roots))
            return (BwFieldReach){ .root = INFINITY };
          for (guint i = 0; i < n; i++)
            {
              reach.root =
                  creal (roots[i]) > -NEARLY_UNSTABLE * reaction ? fmax (reach.root, cabs (roots[i])) : reach.root;
              reach.wave = creal (roots[i]) <= 0 ? reach.wave : rung + 1 < count ? wavenumber : 0;
            }
        }
    }
  return reach;
}

/* An end that feeds a state in proportion to the states can hold a disturbance of any speed. The exception is a
 * slope βu: one that drains u is harmless, and one that feeds it holds e^{−βx}. */
static double
find_steepest_end (const BwField *self)
{
  const guint n = self->model->n_states;
  double steepest = 0;

  for (guint at = 0; at < 2 * n; at++)
    {
      const guint state = at / 2, end = at % 2, output = bw_pointwise_end (n, self->terms->len, state, end);

      for (gsize e = self->starts[output]; e < self->starts[output + 1]; e++)
        {
          if (self->sources[e] != state || self->model->states[state].ends[end].kind != BW_BOUNDARY_SLOPE)
            return INFINITY;
          steepest = fmax (steepest, end == 0 ? -partials_of (self, e)[0]
                                              : partials_of (self, e)[self->elements.n_points - 1]);
        }
    }
  return steepest;
}

/* The change in the rates that transport makes on a wave, at either end. */
static double
find_transport_rate (const BwField *self, double wavenumber)
{
  const gsize n = self->model->n_states;
  g_autofree double complex *changes = g_new (double complex, self->wide *n);
  double fastest = 0;

  for (gsize end = 0; end < 2; end++)
    {
      find_wave_matrix (self, end * (self->elements.n_points - 1), wavenumber, changes);
      for (gsize i = 0; i < n; i++)
        fastest = fmax (fastest, cabs (changes[i * (n + 1)]));
    }
  return fastest;
}

/* Whether one state's slope enters the equation of another. */
static gboolean
has_cross_transport (const BwField *self)
{
  const gsize n = self->model->n_states;
  g_autofree gboolean *reads = g_new0 (gboolean, self->wide * n), *slopes = g_new0 (gboolean, self->wide * n);

  for (gsize turn = 0; turn < self->terms->len + n; turn++)
    {
      const gsize output = output_in_turn (self, turn);

      for (gsize e = self->starts[output]; e < self->starts[output + 1]; e++)
        for (gsize j = 0, input = self->sources[e] % self->wide; j < n; j++)
          {
            reads[output * n + j] |= input < n ? input == j : reads[input * n + j];
            slopes[output * n + j] |= input >= n && slopes[input * n + j];
          }
      for (gsize j = 0; j < n; j++)
        if (output >= n)
          slopes[output * n + j] |= kind_of (self, turn) < BW_TERM_MEAN && reads[output * n + j];
        else if (j != output && slopes[output * n + j])
          return TRUE;
    }
  return FALSE;
}

/* Replaces a row by its slope inside each element. */
static void
differentiate_row (const BwField *self, double *row)
{
  for (gsize element = 0; element < self->elements.count; element++)
    {
      double *own = row + element * BW_ELEMENT_POINTS, slopes[BW_ELEMENT_POINTS] = { 0 };

      for (gsize a = 0; a < BW_ELEMENT_POINTS; a++)
        for (gsize b = 0; b < BW_ELEMENT_POINTS; b++)
          slopes[a] += self->elements.slopes[a][b] * (own[b] - own[a]) * self->densities[element] / self->length;
      memcpy (own, slopes, sizeof slopes);
    }
}

/* In grad(v(x)*u) the slope of v acts as a reaction. This is the fastest such reaction. */
static double
find_gathering_rate (const BwField *self, const double *units)
{
  const gsize n = self->model->n_states, points = self->elements.n_points;
  g_autofree double *bounds = g_new0 (double, self->wide *points), *row = g_new (double, points);
  double fastest = 0;

  for (gsize turn = 0; turn < self->terms->len + n; turn++)
    {
      const gsize output = output_in_turn (self, turn);
      const gboolean is_derivative = output >= n && kind_of (self, turn) < BW_TERM_MEAN;
      double *own = bounds + output * points;

      for (gsize e = self->starts[output]; e < self->starts[output + 1]; e++)
        {
          const gsize input = self->sources[e] % self->wide;

          if (input < n && !is_derivative)
            continue;
          memcpy (row, partials_of (self, e), points * sizeof *row);
          if (is_derivative)
            differentiate_row (self, row);
          for (gsize point = 0; point < points; point++)
            own[point] += fabs (row[point]) * (input < n ? units[input] : bounds[input * points + point]);
        }
      for (gsize point = 0; point < points && output < n; point++)
        fastest = fmax (fastest, own[point] / units[output]);
    }
  return fastest;
}

BwFieldReach
bw_field_reach (const BwField *self, const double *units)
{
  const double reaction = bw_field_reaction_rate (self, units);
  g_auto (Majorant) all, present;

  majorant_init (&all, self, TRUE);
  majorant_init (&present, self, FALSE);

  const BwFieldReach reach = { .root = tighten (excludes_root, &all, reaction),
                               .present = tighten (excludes_root, &present, reaction),
                               .wave = tighten (excludes_wave, &all,
                                                sqrt (reaction / bw_field_least_diffusion (self))) };

  if (!self->model->has_transport)
    return reach;

  const double steepest = find_steepest_end (self);
  const double at_ends = steepest > 0 && isfinite (steepest) ? find_transport_rate (self, steepest) : steepest;
  const BwFieldReach waves = find_growing_waves (self, reach.root);
  const double driven = SAFETY * fmax (at_ends, waves.root);
  const double gathering = self->model->uses_position ? find_gathering_rate (self, units) : 0;

  return (BwFieldReach){ .root = fmax (has_cross_transport (self) ? reaction : reach.root, driven) + gathering,
                         .present = fmax (reach.present, driven) + gathering,
                         .wave = fmax (reach.wave, waves.wave) };
}

/* u′ = d u″ − v u′ is symmetric for u/e^{vx/2d}. This is that rate at a point, or the least where states differ.
 * The wave is so short that kernels have no part in it. */
static double
find_tilt (const BwField *self, gsize point, double complex *changes)
{
  const gsize n = self->model->n_states;
  const double wavenumber = self->elements.n_nodes / self->length;
  double complex *level = changes + self->wide * n;
  double tilt = NAN;

  find_wave_matrix (self, point, wavenumber, changes);
  find_wave_matrix (self, point, 0, level);
  for (gsize i = 0; i < n; i++)
    {
      const double complex change = changes[i * (n + 1)] - level[i * (n + 1)];
      const double own = wavenumber * cimag (change) / creal (change) / 2;

      if (self->model->states[i].order == 2 && creal (change) < 0)
        tilt = own * tilt < 0 ? 0 : fabs (tilt) < fabs (own) ? tilt : own;
    }
  return isfinite (tilt) ? CLAMP (tilt, -wavenumber, wavenumber) : 0;
}

void
bw_field_find_gauge (const BwField *self, double *gauge)
{
  const BwElements *elements = &self->elements;
  const gboolean drifts = self->model->has_transport && !self->model->space->wraps;
  g_autofree double complex *changes = g_new (double complex, 2 * (gsize) self->wide * self->model->n_states);
  BwInterval span = bw_interval_point (gauge[0] = 0);

  for (gsize element = 0; element < elements->count; element++)
    {
      const double rise = drifts ? find_tilt (self, element * BW_ELEMENT_POINTS + BW_DEGREE / 2, changes)
                                       * self->length / self->densities[element]
                                 : 0;

      for (gsize a = 1; a <= BW_DEGREE; a++)
        gauge[element * BW_DEGREE + a] = gauge[element * BW_DEGREE] + rise * elements->places[a];
      span = bw_interval_join (span, bw_interval_point (gauge[(element + 1) * BW_DEGREE]));
    }
  for (gsize node = 0; node < elements->n_nodes; node++)
    gauge[node] =
        span.hi == span.lo ? 1 : exp ((gauge[node] - span.hi) * fmin (1, STEEPEST_GAUGE / (span.hi - span.lo)));
}
