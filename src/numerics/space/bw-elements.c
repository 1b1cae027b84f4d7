#include "numerics/space/bw-elements.h"

#include "numerics/algebra/bw-bracket.h"

#include <gsl/gsl_sf_legendre.h>
#include <math.h>

#define EXTREME_STEPS 40

/* The points are the ends and the zeros of P′. Newton's method on x P_p − P_{p−1} finds all from Chebyshev's. */
static void
find_points (BwElements *self, double *legendre)
{
  for (guint a = 0; a <= BW_DEGREE; a++)
    {
      double x = -cos (G_PI * a / BW_DEGREE);

      for (guint k = 0; k < 8 && a % BW_DEGREE != 0; k++)
        x -= (x * gsl_sf_legendre_Pl (BW_DEGREE, x) - gsl_sf_legendre_Pl (BW_DEGREE - 1, x))
             / (BW_ELEMENT_POINTS * gsl_sf_legendre_Pl (BW_DEGREE, x));
      legendre[a] = gsl_sf_legendre_Pl (BW_DEGREE, x);
      self->places[a] = (1 + x) / 2;
      self->weights[a] = 1 / (BW_DEGREE * BW_ELEMENT_POINTS * legendre[a] * legendre[a]);
    }
}

BwElements
bw_elements_make (guint count)
{
  BwElements self = { .count = count, .n_nodes = count * BW_DEGREE + 1, .n_points = count * BW_ELEMENT_POINTS };
  double legendre[BW_ELEMENT_POINTS];

  find_points (&self, legendre);
  for (guint a = 0; a <= BW_DEGREE; a++)
    for (guint b = 0; b <= BW_DEGREE; b++)
      if (a != b)
        {
          self.slopes[a][b] = legendre[a] / legendre[b] / (self.places[a] - self.places[b]);
          self.slopes[a][a] -= self.slopes[a][b];
        }
  for (guint a = 0; a <= BW_DEGREE; a++)
    {
      self.barycentric[a] = 1;
      for (guint b = 0; b <= BW_DEGREE; b++)
        self.barycentric[a] /= a != b ? self.places[a] - self.places[b] : 1;
    }
  return self;
}

/* The stretch between two cuts, and its equal elements. */
typedef struct
{
  double start, length;
  guint first, count;
} Piece;

static Piece
piece_at (const BwElements *self, guint index)
{
  const double start = index > 0 ? self->cuts[index - 1] : 0;
  const guint first = index > 0 ? self->joints[index - 1] : 0;

  return (Piece){ .start = start,
                  .length = (index < self->n_cuts ? self->cuts[index] : 1) - start,
                  .first = first,
                  .count = (index < self->n_cuts ? self->joints[index] : self->count) - first };
}

static Piece
piece_of (const BwElements *self, guint element)
{
  guint index = 0;

  while (index < self->n_cuts && self->joints[index] <= element)
    index++;
  return piece_at (self, index);
}

/* Each piece has one, and each further one goes where they are longest. */
void
bw_elements_cut (BwElements *self, const double *cuts, guint n_cuts)
{
  guint counts[BW_MOST_CUTS + 1];

  g_return_if_fail (n_cuts <= BW_MOST_CUTS && n_cuts < self->count);

  self->n_cuts = n_cuts;
  for (guint k = 0; k < n_cuts; k++)
    self->cuts[k] = cuts[k];
  for (guint k = 0; k <= n_cuts; k++)
    counts[k] = 1;
  for (guint given = n_cuts + 1; given < self->count; given++)
    {
      guint longest = 0;

      for (guint k = 1; k <= n_cuts; k++)
        if (piece_at (self, k).length / counts[k] > piece_at (self, longest).length / counts[longest])
          longest = k;
      counts[longest]++;
    }
  for (guint k = 0; k < n_cuts; k++)
    self->joints[k] = (k > 0 ? self->joints[k - 1] : 0) + counts[k];
}

double
bw_elements_width (const BwElements *self, guint element)
{
  const Piece piece = piece_of (self, element);

  return piece.length / piece.count;
}

double
bw_elements_place (const BwElements *self, guint node)
{
  const guint element = node / BW_DEGREE;
  const Piece piece = piece_of (self, element);

  return piece.start + piece.length * (element - piece.first + self->places[node % BW_DEGREE]) / piece.count;
}

double
bw_elements_weight (const BwElements *self, guint node)
{
  const guint element = node / BW_DEGREE;

  return self->weights[node % BW_DEGREE]
         * ((element < self->count ? bw_elements_width (self, element) : 0)
            + (node % BW_DEGREE == 0 && node > 0 ? bw_elements_width (self, element - 1) : 0));
}

void
bw_elements_basis (const BwElements *self, double share, double weights[BW_ELEMENT_POINTS])
{
  double product = 1;

  for (guint a = 0; a <= BW_DEGREE; a++)
    {
      weights[a] = product;
      product *= share - self->places[a];
    }
  product = 1;
  for (guint a = BW_ELEMENT_POINTS; a-- > 0;)
    {
      weights[a] = share == self->places[a] ? 1 : weights[a] * product * self->barycentric[a];
      product *= share - self->places[a];
    }
}

guint
bw_elements_stencil (const BwElements *self, double place, double weights[BW_ELEMENT_POINTS])
{
  guint index = 0;

  while (index < self->n_cuts && self->cuts[index] <= place)
    index++;

  const Piece piece = piece_at (self, index);
  const double along = (place - piece.start) / piece.length * piece.count;
  const guint element = (guint) fmin (fmax (along, 0), piece.count - 1);

  bw_elements_basis (self, along - element, weights);
  return (piece.first + element) * BW_DEGREE;
}

double
bw_elements_value (const BwElements *self, const double *values, double place)
{
  double weights[BW_ELEMENT_POINTS], sum = 0;
  const guint first = bw_elements_stencil (self, place, weights);

  for (guint a = 0; a <= BW_DEGREE; a++)
    sum += weights[a] * values[first + a];
  return sum;
}

double
bw_elements_mean (const BwElements *self, const double *values)
{
  double sum = 0;

  for (guint node = 0; node < self->n_nodes; node++)
    sum += bw_elements_weight (self, node) * values[node];
  return sum;
}

typedef struct
{
  const BwElements *elements;
  const double *values;
  double sign;
} Curve;

static double
height (double place, gpointer data)
{
  const Curve *curve = data;

  return curve->sign * bw_elements_value (curve->elements, curve->values, place);
}

/* Between the neighbours of the highest node. */
static double
find_highest (Curve curve)
{
  const guint last = curve.elements->n_nodes - 1;
  guint best = 0;

  for (guint node = 1; node <= last; node++)
    best = curve.sign * curve.values[node] > curve.sign * curve.values[best] ? node : best;
  return fmax (curve.sign * curve.values[best],
               height (bw_bracket_maximum (height, &curve, bw_elements_place (curve.elements, MAX (best, 1) - 1),
                                           bw_elements_place (curve.elements, MIN (best + 1, last)), EXTREME_STEPS),
                       &curve));
}

BwInterval
bw_elements_extremes (const BwElements *self, const double *values)
{
  return (BwInterval){ .lo = 0 - find_highest ((Curve){ .elements = self, .values = values, .sign = -1 }),
                       .hi = find_highest ((Curve){ .elements = self, .values = values, .sign = 1 }) };
}

double
bw_elements_tail (const BwElements *self, const double *values)
{
  double largest = 0;

  for (int degree = BW_DEGREE - 1; degree <= BW_DEGREE; degree++)
    {
      double row[BW_ELEMENT_POINTS];

      for (guint a = 0; a <= BW_DEGREE; a++)
        row[a] = (degree < BW_DEGREE ? 2 * degree + 1 : degree) * self->weights[a]
                 * gsl_sf_legendre_Pl (degree, 2 * self->places[a] - 1);
      for (gsize element = 0; element < self->count; element++)
        {
          double sum = 0;

          for (guint a = 0; a <= BW_DEGREE; a++)
            sum += row[a] * values[element * BW_DEGREE + a];
          largest = fmax (largest, fabs (sum));
        }
    }
  return largest;
}
