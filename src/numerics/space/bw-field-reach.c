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

/* For states that only diffuse: each one's largest effect on itself, with its sign, and the largest size of every
 * other effect, delayed ones included. */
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

static void
majorant_init (Majorant *self, const BwField *field)
{
  const gsize n = field->model->n_states;

  *self = (Majorant){ .n = n,
                      .own = g_new0 (double, n),
                      .diffusion = g_new0 (double, n),
                      .others = g_new0 (double, n *n),
                      .matrix = g_new (double, n *n) };
  for (gsize i = 0; i < n; i++)
    for (gsize e = field->starts[i]; e < field->starts[i + 1]; e++)
      {
        const gsize input = field->sources[e] % field->wide;
        const gboolean is_own = field->sources[e] == i;
        const double *partials = partials_of (field, e);
        double largest = -INFINITY;

        for (gsize point = 0; point < field->elements.n_points; point++)
          largest = MAX (largest, is_own ? partials[point] : fabs (partials[point]));
        *(is_own ? &self->own[i] : input < n ? &self->others[i * n + input] : &self->diffusion[i]) += largest;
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

/* Sets the first rows of @changes, which is [output][state], to the matrix of a wave at one point. Delays count as
 * zero. */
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

          if (input < n)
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

/* At the ends and the middle of each element, for every wave that the grid can hold. */
static double
find_fastest_wave (const BwField *self, double reaction)
{
  const guint n = self->model->n_states, count = (guint) (log (self->elements.n_nodes) / log (WAVE_RATIO)) + 1;
  g_autofree double complex *changes = g_new (double complex, (gsize) self->wide *n),
                            *roots = g_new (double complex, n);
  double fastest = 0;

  for (guint rung = 0; rung < count; rung++)
    {
      const double wavenumber = G_PI / self->length * pow (WAVE_RATIO, rung);

      for (guint node = 0; node < self->elements.n_nodes; node += BW_DEGREE / 2)
        {
          find_wave_matrix (self, MIN (node + node / BW_DEGREE, self->elements.n_points - 1), wavenumber, changes);
          if (!find_wave_roots (n, changes, roots))
            return INFINITY;
          for (guint i = 0; i < n; i++)
            if (creal (roots[i]) > -NEARLY_UNSTABLE * reaction)
              fastest = fmax (fastest, cabs (roots[i]));
        }
    }
  return fastest;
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

BwFieldReach
bw_field_reach (const BwField *self, const double *units)
{
  const double reaction = bw_field_reaction_rate (self, units),
               wave = sqrt (reaction / bw_field_least_diffusion (self));

  if (self->model->has_transport)
    {
      const double steepest = find_steepest_end (self);
      const double at_ends = steepest > 0 && isfinite (steepest) ? find_transport_rate (self, steepest) : steepest;

      return (BwFieldReach){ .root = fmax (reaction, SAFETY * fmax (at_ends, find_fastest_wave (self, reaction))),
                             .wave = wave };
    }

  g_auto (Majorant) majorant;

  majorant_init (&majorant, self);
  return (BwFieldReach){ .root = tighten (excludes_root, &majorant, reaction),
                         .wave = tighten (excludes_wave, &majorant, wave) };
}
