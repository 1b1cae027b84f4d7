/* No verdict and no special point may depend on the units of a state or of time. */
#include "support/bw-test.h"

#include <math.h>

#define DECADES 12
#define TRIALS 4
#define MOST_STATES 3

/* In the rates, A, B and C are the states in their plain units, and @ marks a delayed one. */
typedef struct
{
  const char *name, *parameter, *sweep;
  double initial[MOST_STATES];
  const char *rates[MOST_STATES];
  gboolean is_map;
  gboolean has_cycles; /* that are quick to follow */
} Case;

static const Case cases[] = {
  { .name = "budworm",
    .parameter = "0.5",
    .sweep = "0.1:0.8",
    .initial = { 1 },
    .rates = { "p*A*(1 - A/10) - A^2/(1 + A^2)" } },
  { .name = "enrichment",
    .parameter = "2",
    .sweep = "0.2:5",
    .has_cycles = TRUE,
    .initial = { 1, 0.5 },
    .rates = { "A*(1 - A/p) - A*B/(1 + A)", "B*(A/(1 + A) - 0.5)" } },
  { .name = "fast-binding",
    .parameter = "2.5",
    .sweep = "2:4",
    .initial = { 1, 1, 0.5 },
    .rates = { "A*(1 - A/p) - C*B", "B*(C - 0.5)", "1e12*(A*(1 - C) - C)" } },
  { .name = "waning-immunity",
    .parameter = "0.5",
    .sweep = "0.01:1",
    .initial = { 0.99, 0.01, 0 },
    .rates = { "0.01*C - p*A*B", "p*A*B - 0.1*B", "0.1*B - 0.01*C" } },
  { .name = "reactor",
    .parameter = "0.1",
    .sweep = "0.01:0.3",
    .has_cycles = TRUE,
    .initial = { 0.4, 0.4 },
    .rates = { "p*(1 - A)*exp(B) - A", "14*p*(1 - A)*exp(B) - 3*B" } },
  { .name = "lorenz",
    .parameter = "10",
    .sweep = "0.5:30",
    .initial = { 1, -1, 0 },
    .rates = { "10*(B - A)", "A*(p - C) - B", "A*B - 8/3*C" } },
  { .name = "blowflies",
    .parameter = "5",
    .sweep = "0.5:25",
    .has_cycles = TRUE,
    .initial = { 1 },
    .rates = { "p*@*exp(-@) - A" } },
  { .name = "parasitoid",
    .parameter = "2",
    .sweep = "0.5:6",
    .initial = { 1, 0.5 },
    .rates = { "A*exp(1 - A/p - B)", "A*(1 - exp(-B))" },
    .is_map = TRUE },
};

/* @units has one for each state, and then that of time. */
static char *
write_model (const Case *model, const double *units)
{
  const double time = model->is_map ? 1 : units[MOST_STATES];
  GString *text = g_string_new (NULL);

  g_string_append_printf (text, "param p = %s\n", model->parameter);
  for (guint i = 0; i < MOST_STATES && model->rates[i] != NULL; i++)
    {
      g_string_append_printf (text, "state u%u = %.17g\nlet %c = u%u/%.17g\n", i, model->initial[i] * units[i],
                              'A' + i, i, units[i]);
      g_string_append_printf (text, model->is_map ? "next u%u = %.17g*(%s)\n" : "u%u' = %.17g*(%s)\n", i,
                              units[i] / time, model->rates[i]);
    }

  g_autofree char *past = g_strdup_printf ("(u0(t - %.17g)/%.17g)", 2 * time, units[0]);

  g_string_replace (text, "@", past, 0);
  return g_string_free (text, FALSE);
}

static void
append_member (GString *text, JsonObject *object, const char *key)
{
  g_autofree char *value =
      json_object_has_member (object, key) ? json_to_string (json_object_get_member (object, key), FALSE) : NULL;

  g_string_append_printf (text, " %s", value != NULL ? value : "-");
}

/* The status, and what has no units of each item of @list that is not negative. Their values join @values. */
static char *
list_verdicts (JsonNode *json, const char *list, GArray *values)
{
  static const char *const keys[] = { "type", "stable", "unstable", "criticality", "kind", "crossing" };
  JsonArray *items = json_object_get_array_member (json_node_get_object (json), list);
  GString *text = g_string_new (bw_test_string (json, "status"));

  for (guint i = 0; i < json_array_get_length (items); i++)
    {
      JsonObject *item = json_array_get_object_element (items, i);
      double value = json_object_get_double_member_with_default (item, "value", 0);

      if (json_object_get_boolean_member (item, "negative"))
        continue;
      for (gsize k = 0; k < G_N_ELEMENTS (keys); k++)
        append_member (text, item, keys[k]);
      g_array_append_val (values, value);
    }
  return g_string_free (text, FALSE);
}

static char *
list_cycles (const char *model, const char *sweep)
{
  g_autoptr (JsonNode) json = bw_test_json ("cycles", model, sweep);

  g_assert_cmpfloat (bw_json_path_number (json, "branches.length"), ==, 1);
  return g_strdup_printf (
      "%s %s %s %.4g %.4g", bw_test_string (json, "status"), bw_test_string (json, "branches[0].end"),
      bw_test_string (json, "branches[0].stretches[0].stability"), bw_json_path_number (json, "branches[0].from"),
      bw_json_path_number (json, "branches[0].to"));
}

static char *
analyse (const Case *model, const double *units, GArray *values)
{
  g_autofree char *text = write_model (model, units);
  g_autofree char *sweep = g_strconcat ("vary=p=", model->sweep, NULL);
  g_autoptr (JsonNode) equilibria = bw_test_json ("equilibria", text, NULL);
  g_autoptr (JsonNode) diagram = bw_test_json ("bifurcations", text, sweep);
  g_autofree char *first = list_verdicts (equilibria, "equilibria", values);
  g_autofree char *second = list_verdicts (diagram, "points", values);

  g_autoptr (JsonNode) run = bw_test_json ("period", text, NULL);
  g_autofree char *third = model->has_cycles ? list_cycles (text, sweep) : g_strdup ("");

  g_test_message ("%s", text);
  g_assert_cmpstr (bw_test_string (diagram, "status"), ==, "ok");
  g_assert_cmpfloat (bw_json_path_number (diagram, "notices.length"), ==, 0);
  g_assert_cmpfloat (bw_json_path_number (diagram, "points.length"), >, 0);
  return g_strjoin ("; ", first, second, third, bw_test_string (run, "verdict"), NULL);
}

static void
test_rescaling (gconstpointer data)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (g_test_thorough () ? g_test_rand_int () : 1);
  g_autoptr (GArray) plain_values = g_array_new (FALSE, FALSE, sizeof (double));
  g_autofree char *plain = analyse (data, (const double[]){ 1, 1, 1, 1 }, plain_values);

  for (guint trial = 0; trial < TRIALS; trial++)
    {
      g_autoptr (GArray) values = g_array_new (FALSE, FALSE, sizeof (double));
      double units[MOST_STATES + 1];

      /* The first two trials take the extremes. */
      for (guint i = 0; i <= MOST_STATES; i++)
        units[i] =
            pow (10, DECADES * (trial < 2 ? ((trial + i) % 2 ? 1 : -1) : g_rand_double_range (random, -1, 1)));

      g_autofree char *scaled = analyse (data, units, values);

      g_assert_cmpstr (scaled, ==, plain);
      for (guint i = 0; i < values->len; i++)
        bw_assert_close (g_array_index (values, double, i), g_array_index (plain_values, double, i), 1e-8);
    }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      g_autofree char *path = g_strconcat ("/units/", cases[i].name, NULL);

      g_test_add_data_func (path, &cases[i], test_rescaling);
    }
  return g_test_run ();
}
