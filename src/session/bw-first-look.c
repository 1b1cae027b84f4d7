#include "session/bw-first-look.h"

#include "session/bw-json-path.h"

/* Budgets are counts and not times, so that a model opens the same way on every machine. */
#define MOST_STATES 20
#define MOST_PARAMETERS 12
#define WIDER 5            /* times the guessed range of a parameter that has none */
#define VISIBLE_SHARE 0.01 /* of a sweep: a point nearer than this to its end is lost in the frame */

/* What a diagram shows; a later one is better. */
typedef enum
{
  SHOWS_NOTHING,
  SHOWS_BRANCHES,
  SHOWS_THRESHOLD, /* one equilibrium takes over from another */
  SHOWS_TIPPING,   /* a stable one vanishes, or gives way to a cycle or a pattern */
} Interest;

typedef struct
{
  BwSweep sweep;
  Interest interest;
  gboolean is_complete;
} Candidate;

/* NULL where the analysis does not apply. */
static JsonNode *
run (const BwSnapshot *snapshot, const char *name, const BwSweep *sweep, const BwJob *job)
{
  g_autoptr (BwSettings) settings = bw_settings_new (bw_analysis_find (name, NULL), snapshot->written);

  if (sweep != NULL)
    bw_settings_set_sweep (settings, "vary", *sweep);

  g_autoptr (BwInput) input =
      bw_input_new (snapshot->kernel, snapshot->parameters, settings, NULL, BW_WANT_JSON, NULL);
  g_autoptr (BwResult) result = input != NULL ? bw_input_run (input, job, NULL) : NULL;

  return result != NULL ? json_from_string (result->json_text, NULL) : NULL;
}

static gboolean
says (JsonNode *root, const char *path, const char *word)
{
  g_autoptr (JsonNode) node = root != NULL ? bw_json_path_find (root, path) : NULL;

  return node != NULL && JSON_NODE_HOLDS_VALUE (node) && g_strcmp0 (json_node_get_string (node), word) == 0;
}

static Interest
judge_point (JsonNode *point, BwSweep sweep)
{
  const double share = (bw_json_path_number (point, "value") - sweep.lo) / (sweep.hi - sweep.lo);

  if (bw_json_path_number (point, "unstable") != 0 || share < VISIBLE_SHARE || share > 1 - VISIBLE_SHARE
      || json_object_get_boolean_member_with_default (json_node_get_object (point), "negative", FALSE))
    return SHOWS_BRANCHES;
  return says (point, "type", "branch") && !(bw_json_path_number (point, "mode") > 0) ? SHOWS_THRESHOLD
                                                                                      : SHOWS_TIPPING;
}

static Candidate
try_sweep (const BwSnapshot *snapshot, BwSweep sweep, const BwJob *job)
{
  g_autoptr (JsonNode) json = run (snapshot, "bifurcations", &sweep, job);
  Candidate candidate = { .sweep = sweep, .is_complete = says (json, "status", "ok") };

  if (json == NULL || says (json, "status", "singular") || !(bw_json_path_number (json, "branches.length") > 0))
    return candidate;

  JsonArray *points = json_object_get_array_member (json_node_get_object (json), "points");

  candidate.interest = SHOWS_BRANCHES;
  for (guint i = 0; i < json_array_get_length (points); i++)
    candidate.interest = MAX (candidate.interest, judge_point (json_array_get_element (points, i), sweep));
  return candidate;
}

/* Delays and the sizes of jumps come first, and then what has a range, each in the author's order. */
static guint
rank (const BwModel *model, guint parameter)
{
  for (guint i = 0; i < model->n_delays; i++)
    if (bw_model_depends_on (model, model->delays[i], parameter))
      return 0;
  for (guint list = BW_FORMULAS_JUMPS; list < model->formulas->len; list++)
    for (guint i = 0; i < model->n_listed; i++)
      if (bw_model_depends_on (model, g_array_index (bw_model_formulas (model, list), BwNode, i), parameter))
        return 0;
  return model->parameters[parameter].has_range ? 1 : 2;
}

static GArray *
list_sweeps (const BwModel *model)
{
  GArray *sweeps = g_array_new (FALSE, FALSE, sizeof (BwSweep));

  for (guint wanted = 0; wanted <= 2; wanted++)
    for (guint i = 0; i < model->n_parameters && sweeps->len < MOST_PARAMETERS; i++)
      if (rank (model, i) == wanted)
        g_array_append_vals (
            sweeps, &(BwSweep){ .parameter = i, .lo = model->parameters[i].lo, .hi = model->parameters[i].hi }, 1);
  return sweeps;
}

static void
keep_better (Candidate *best, Candidate other)
{
  if (other.interest > best->interest
      || (other.interest == best->interest && other.is_complete && !best->is_complete))
    *best = other;
}

static Candidate
choose_sweep (const BwSnapshot *snapshot, const GArray *sweeps, const BwJob *job)
{
  Candidate best = { .sweep = g_array_index (sweeps, BwSweep, 0) };

  for (guint i = 0; i < sweeps->len && !(best.interest == SHOWS_TIPPING && best.is_complete); i++)
    keep_better (&best, try_sweep (snapshot, g_array_index (sweeps, BwSweep, i), job));
  for (guint i = 0; i < sweeps->len && best.interest == SHOWS_BRANCHES; i++)
    {
      const BwSweep own = g_array_index (sweeps, BwSweep, i);

      if (snapshot->written->parameters[own.parameter].has_range)
        continue;

      const Candidate wider = try_sweep (
          snapshot, (BwSweep){ .parameter = own.parameter, .lo = WIDER * own.lo, .hi = WIDER * own.hi }, job);

      if (wider.interest > best.interest)
        best = wider;
    }
  return best;
}

BwFirstLook
bw_first_look_take (const BwSnapshot *snapshot, const BwJob *job)
{
  const BwModel *model = snapshot->written;
  g_autoptr (GArray) sweeps = list_sweeps (model);
  BwFirstLook look = { .has_sweep = sweeps->len > 0 && model->n_states <= MOST_STATES };

  if (look.has_sweep)
    {
      const Candidate best = choose_sweep (snapshot, sweeps, job);

      look.sweep = best.sweep;
      look.lacks_diagram = best.interest == SHOWS_NOTHING;
    }

  g_autoptr (JsonNode) period = run (snapshot, "period", NULL, job);

  look.is_at_rest = says (period, "verdict", "steady");
  return look;
}
