/* The bands and the partial spectra of steady states, against dense matrices. */
#include "numerics/algebra/bw-matrix.h"
#include "numerics/space/bw-field-roots.h"
#include "support/bw-test.h"

#include <math.h>
#include <string.h>

/* None need be steady: each is only linearised at its initial values. */
static const struct
{
  const char *name, *model;
} fields[] = {
  { "strip",
    "param p = 1\ndomain x in [0, 20] dirichlet\nstate u = sin(pi*x/20)\nu' = laplacian(u) + p*u*(1 - u^2/2)" },
  { "twins", "param p = 1\ndomain x in [0, 8] neumann\nstate u = 1\nstate v = 1\nu' = laplacian(u) + p*u\n"
             "v' = laplacian(v) + p*v" },
  { "drift-on-a-circle",
    "param p = 1\ndomain x in [0, 12] periodic\nstate u = 1\nu' = laplacian(u) - 3*grad(u) + p*u" },
  /* Its roots are several times as fast as its reactions. */
  { "strong-taxis", "param p = 40\ndomain x in [0, 2] neumann\nstate u = 1\nstate v = 1\n"
                    "u' = laplacian(u) - p*div(u*grad(v))\nv' = laplacian(v) + u - v" },
  /* Its one unstable root is near 100. */
  { "feeding-end", "param p = 10\ndomain x in [0, 1] neumann\nboundary left: grad(u) = -p*u\nstate u = 1\n"
                   "u' = laplacian(u) - u" },
  /* Each place alone is stable. */
  { "source-and-sink", "param p = 9\ndomain x in [0, 2] neumann\nstate u = 1\nstate v = 1\n"
                       "u' = laplacian(u) - u + if(x < 1, p, 0)*v\nv' = laplacian(v) - v + if(x < 1, 0, p)*u" },
  { "stiff", "param p = 1\ndomain x in [0, 8] neumann\nstate u = 1\nstate v = 1\n"
             "u' = laplacian(u) + p*u - 1e5*(u - v)\nv' = laplacian(v) + 1e5*(u - v)" },
  { "kernel-on-a-circle",
    "param p = 0.008\ndomain x in [0, 4] periodic\nstate u = 1\nu' = p*laplacian(u) + u*(1 - nearby(u, 1))" },
};

static BwSteadyField *
new_linearised (const BwHabitat *habitat, double value, guint n_elements, double **x)
{
  BwSteadyField *steady = bw_steady_field_new (habitat, n_elements, value);

  *x = g_new (double, steady->size + 1);
  bw_steady_field_reduce (steady, steady->y, *x);
  (*x)[steady->size] = value;
  bw_steady_field_linearise (steady, *x);
  return steady;
}

static void
test_roots (gconstpointer model)
{
  g_autoptr (BwSystem) system = bw_test_system (model, NULL);
  const double value = bw_system_get_parameters (system)[0];
  g_autoptr (BwHabitat) habitat = bw_habitat_new (system, (BwSweep){ .lo = value / 2, .hi = 2 * value });
  g_autofree double *x = NULL;
  g_autoptr (BwSteadyField) steady = new_linearised (habitat, value, habitat->n == 1 ? 16 : 8, &x);
  const gsize order = bw_steady_field_order (steady, TRUE);
  g_autofree double *matrix = g_new (double, order *order);
  g_autofree double complex *all = g_new (double complex, order);
  g_autoptr (GArray) roots = g_array_new (FALSE, FALSE, sizeof (double complex));
  guint n_unstable = 0;

  g_assert_true (bw_field_roots_dynamic (steady, roots, NULL));
  g_assert_cmpuint (roots->len, <, order / 2);
  bw_steady_field_matrix (steady, TRUE, NULL, matrix);
  g_assert_true (bw_matrix_eigenvalues ((guint) order, matrix, all));
  for (gsize k = 0; k < order; k++)
    {
      double least = INFINITY;

      if (creal (all[k]) <= 0)
        continue;
      for (guint j = 0; j < roots->len; j++)
        least = fmin (least, cabs (g_array_index (roots, double complex, j) - all[k]));
      g_assert_cmpfloat (least, <, 1e-3 * creal (all[k]));
      n_unstable++;
    }
  g_assert_cmpuint (n_unstable, >, 0);
  for (guint j = 0; j < roots->len; j++)
    g_assert_cmpint (creal (g_array_index (roots, double complex, j)) > 0, ==, j < n_unstable);
}

/* The band is a second difference with insulated ends, and so exactly singular. Its unknowns are shuffled. */
static void
test_singular_band (void)
{
  enum
  {
    ORDER = 50
  };
  guint places[ORDER], unknowns[ORDER];
  double matrix[ORDER + 1][ORDER + 1] = { 0 }, units[ORDER + 1], rhs[ORDER + 1] = { 0 };

  for (guint k = 0; k < ORDER; k++)
    unknowns[places[k] = 7 * k % ORDER] = k;
  for (guint k = 0; k < ORDER; k++)
    {
      const guint own = unknowns[k];

      matrix[own][own] -= 2;
      matrix[own][unknowns[MAX (k, 1) - 1]] += 1;
      matrix[own][unknowns[MIN (k + 1, ORDER - 1)]] += 1;
      matrix[own][ORDER] = 1 + sin (k);
      matrix[ORDER][own] = 1;
    }

  g_autoptr (BwBand) band = bw_band_new (ORDER, places);

  bw_band_begin (band, 1);
  for (guint row = 0; row <= ORDER; row++)
    for (guint column = 0; column <= ORDER; column++)
      {
        bw_band_add (band, row, column, matrix[row][column]);
        rhs[row] += matrix[row][column] * cos (column);
        units[row] = 1;
      }
  g_assert_true (bw_band_factor (band, units));
  g_assert_true (bw_band_solve (band, rhs));
  for (guint k = 0; k <= ORDER; k++)
    g_assert_cmpfloat_with_epsilon (rhs[k], cos (k), 1e-10);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/band/singular", test_singular_band);
  for (gsize k = 0; k < G_N_ELEMENTS (fields); k++)
    {
      g_autofree char *path = g_strconcat ("/roots/", fields[k].name, NULL);

      g_test_add_data_func (path, fields[k].model, test_roots);
    }
  return g_test_run ();
}
