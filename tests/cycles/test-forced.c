/* Periodic solutions of forced and pulsed models, against closed forms and against simulation. */
#include "support/bw-test.h"

#include <math.h>

#define CULLED "param p = 0.3\nparam T = 1\nstate u = 1\nu' = u*(1 - u/10)\nevery T: u = (1 - p)*u"

typedef struct
{
  const char *name, *model, *options; /* the options ask for the orbits at the model's own value */
} Case;

static const Case cases[] = {
  { "sine", "param a = 0.5\nstate u = 1\nu' = u*(1 + a*sin(3*t) - u)", "vary=a=0:1; at=0.5" },
  { "on-and-off", "param h = 0.8\nstate u = 1\nu' = u*(1 - u) - if(mod(t, 365) < 100, h, 0)*u",
    "vary=h=0:0.9; at=0.8" },
  { "two-events",
    "param p = 0.4\nstate u = 1\nu' = u*(1 - u)\nevery 2: u = (1 - p)*u\nevery 3 from 0.5: u = u + 0.2",
    "vary=p=0:0.8; at=0.4" },
  { "event-with-a-clock", "param a = 0.3\nstate u = 1\nu' = u*(1 - u)\nevery 1: u = u*(0.8 + a*cos(pi*t))",
    "vary=a=0:0.5; at=0.3" },
  { "delay-and-season-swept", "param T = 1.7\nstate u = 1\nu' = u*(1 - u(t - 0.6))\nevery T: u = 0.6*u",
    "vary=T=1:3; at=1.7" },
  { "memory", "param a = 0.5\nstate u = 1\nu' = u*(1 + a*cos(t) - memory(u, 1, 2))", "vary=a=0:1; at=0.5" },
  { "window", "param a = 0.5\nstate u = 1\nu' = u*(1 + a*cos(t) - window(u, 0.2, 1))", "vary=a=0:1; at=0.5" },
  { "conserved-total",
    "param a = 0.2\nstate u = 10\nstate S = 900\nstate R = 90\nlet c = 3*(1 + a*sin(t))*S*u/1000\nu' = c - u\nS' = "
    "R/2 - c\nR' = u - R/2",
    "vary=a=0:0.4; at=0.2" },
  { "doubled", "param b = 12\nstate u = 1\nu' = -u/9\nevery 1: u = b*u*exp(-u)", "vary=b=2:13; at=12" },
};

static void
test_against_simulation (gconstpointer data)
{
  const Case *one = data;
  g_autoptr (JsonNode) cycles = bw_test_json ("cycles", one->model, one->options);
  g_autoptr (JsonNode) run = bw_test_json ("period", one->model, NULL);

  g_assert_cmpstr (bw_test_string (cycles, "status"), ==, "ok");
  g_assert_cmpstr (bw_test_string (run, "verdict"), ==, "periodic");
  bw_assert_close (bw_json_path_number (cycles, "at[unstable=0].period"), bw_json_path_number (run, "period"),
                   1e-6);
  bw_assert_close (bw_json_path_number (cycles, "at[unstable=0].min.u"), bw_json_path_number (run, "min"), 1e-4);
  bw_assert_close (bw_json_path_number (cycles, "at[unstable=0].max.u"), bw_json_path_number (run, "max"), 1e-4);
}

/* In 1/u the model is linear, with the multiplier e⁻ᵀ/(1 − p). */
static void
test_cull (void)
{
  g_autoptr (JsonNode) share = bw_test_json ("cycles", CULLED, "vary=p=0:0.9; at=0.3");
  g_autoptr (JsonNode) season = bw_test_json ("cycles", CULLED, "vary=T=0.1:2");

  bw_assert_close (bw_json_path_number (share, "points[type=cycle-branch].value"), 1 - exp (-1), 1e-7);
  bw_assert_close (bw_json_path_number (share, "at[unstable=0].multipliers[0].re"), exp (-1) / 0.7, 1e-7);
  bw_assert_close (bw_json_path_number (season, "points[type=cycle-branch].value"), -log (0.7), 1e-7);
}

/* The solution at rest loses its stability where the unforced one does. */
static void
test_torus (void)
{
  g_autoptr (JsonNode) json = bw_test_json ("cycles",
                                            "param m = 0\nstate u = 0.1\nstate v = 0\nlet g = m + sin(5*t) - u^2 - "
                                            "v^2\nu' = (g - 0.3)*u - v\nv' = (g - 0.3)*v + u",
                                            "vary=m=0:1");

  bw_assert_close (bw_json_path_number (json, "points[type=torus].value"), 0.3, 1e-6);
}

/* A run finds the biennial cycle before the yearly one that it grows from. */
static void
test_each_branch_once (void)
{
  g_autoptr (JsonNode) json = bw_test_json ("cycles", "seasonal-measles", "vary=a=0:0.09; at=0.08; set a=0.08");

  bw_assert_close (bw_json_path_number (json, "at[period=2][0].period"), 2, 1e-12);
  g_assert_true (isnan (bw_json_path_number (json, "at[period=2][1].period")));
}

static void
test_locking (void)
{
  g_autoptr (JsonNode) json = bw_test_json ("period", "seasonal-measles", "set a=0.08");

  g_assert_cmpfloat (bw_json_path_number (json, "seasons"), ==, 2);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      g_autofree char *path = g_strconcat ("/forced/simulation/", cases[i].name, NULL);

      g_test_add_data_func (path, &cases[i], test_against_simulation);
    }
  g_test_add_func ("/forced/cull", test_cull);
  g_test_add_func ("/forced/torus", test_torus);
  g_test_add_func ("/forced/each-branch-once", test_each_branch_once);
  g_test_add_func ("/forced/locking", test_locking);
  return g_test_run ();
}
