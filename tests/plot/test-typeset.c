#include "analysis/typeset/bw-typeset.h"
#include "lettering-spy.h"

#include <string.h>

#define DECLARATIONS "param a = 1\nparam tau = 1\nparam rate = 1\nstate u = 1\n"

static GArray *
set (const char *equations, double width)
{
  g_autoptr (GError) error = NULL;
  g_autofree char *text = g_strconcat (DECLARATIONS, equations, "\n", NULL);
  g_autoptr (BwModel) model = bw_model_parse (text, "test", NULL, &error);
  g_assert_no_error (error);
  g_autoptr (BwTypeset) typeset = bw_typeset_new (model, width, 0);
  g_assert_cmpfloat (bw_typeset_get_width (typeset), <=, width + 1e-6);

  cairo_surface_t *image = cairo_image_surface_create (CAIRO_FORMAT_A8, 1, 1);
  cairo_t *cr = cairo_create (image);
  spy_start ();
  bw_typeset_draw (typeset, cr, BW_THEME_LIGHT);
  GArray *texts = spy_stop ();
  cairo_destroy (cr);
  cairo_surface_destroy (image);
  for (guint i = 0; i < texts->len; i++)
    {
      BwRect ink = g_array_index (texts, SpiedText, i).ink;
      g_assert_cmpfloat (ink.y, >=, 0);
      g_assert_cmpfloat (ink.y + ink.height, <=, bw_typeset_get_height (typeset));
    }
  return texts;
}

/* What is printed must mean what was typed: above all, no bracket that matters is lost. */
static void
test_reading_order (void)
{
  static const char *const cases[][2] = {
    { "u' = a - (u - tau)", "dudt=a−(u−τ)" },
    { "u' = (a - u) - tau", "dudt=a−u−τ" },
    { "u' = a*(-tau*u)", "dudt=a(−τu)" },
    { "u' = a - -u", "dudt=a−(−u)" },
    { "u' = -(a + u)", "dudt=−(a+u)" },
    { "u' = (-u)^2", "dudt=(−u)2" },
    { "u' = -u^2", "dudt=−u2" },
    { "u' = 2*3*rate*u", "dudt=2·3·rate·u" },
    { "u' = 2.5e10*u(t - tau)", "dudt=2.5×1010u(t−τ)" },
    { "u' = exp(a/(tau*u))", "dudt=ea/(τu)" },
    { "u' = (u > a)*log(u)", "dudt=(u>a)ln(u)" },
    { "param e = 1\nu' = exp(e)", "dudt=exp(e)" },
    { "next u = a*u", "ut+1=aut" },
    { "domain x in [0, pi] dirichlet\nu' = a*laplacian(u)", "∂u∂t=a∂2u∂x20≤x≤π,zero at the ends" },
  };
  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      g_autoptr (GArray) texts = set (cases[i][0], 600);
      g_autoptr (GString) read = g_string_new (NULL);
      for (guint k = 0; k < texts->len; k++)
        g_string_append (read, g_array_index (texts, SpiedText, k).text);
      g_assert_cmpstr (read->str, ==, cases[i][1]);
    }
}

static void
test_places (void)
{
  g_autoptr (GArray) texts = set ("u' = a/tau + rate^7", 600);
  BwRect over = spy_find (texts, "a")->ink, under = spy_find (texts, "τ")->ink,
         base = spy_find (texts, "rate")->ink, power = spy_find (texts, "7")->ink;
  g_assert_cmpfloat (over.y + over.height, <, under.y);
  g_assert_cmpfloat_with_epsilon (over.x + over.width / 2, under.x + under.width / 2, 2);
  g_assert_cmpfloat (power.y + power.height, <, base.y + base.height - 3);
}

static void
test_long_models (void)
{
  g_autoptr (GArray) broken = set ("u' = a*(u + 1 + 2 + 3 + 4 + 5 + 6 + 7 + 8 + 9 + 10 + 11 + 12 + 13)", 150);
  g_assert_cmpfloat (spy_find (broken, "13")->ink.y, >, spy_find (broken, "1")->ink.y + 30);

  g_autoptr (GString) many = g_string_new ("u' = a\n");
  for (int i = 0; i < 500; i++)
    g_string_append_printf (many, "let v%d = u + %d\n", i, i);
  g_autoptr (GArray) cut = set (many->str, 300);
  g_assert_nonnull (spy_find (cut, "more equations are not shown"));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/typeset/reading-order", test_reading_order);
  g_test_add_func ("/typeset/places", test_places);
  g_test_add_func ("/typeset/long-models", test_long_models);
  return g_test_run ();
}
