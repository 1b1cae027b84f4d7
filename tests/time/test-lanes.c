/* Sweeps of flows in the lanes: against closed forms and runs that are made alone, and bit for bit among
 * themselves. */
#include "numerics/time/bw-flow-lanes.h"
#include "numerics/time/bw-runs.h"
#include "support/bw-test.h"

#include <math.h>
#include <string.h>

#define MOST_RUNS 128
#define MOST_EXPONENTS 3
#define TOLERANCE 1e-7

/* Each has its swept parameter first. */
#define LORENZ                                                                                                     \
  "param r = 28\nstate x = 1\nstate y = 1\nstate z = 1\nx' = 10*(y - x)\ny' = x*(r - z) - y\nz' = x*y - 8/3*z"
#define SPRING "param w = 1\nstate x = 1\nstate v = 0\nx' = v\nv' = -w^2*x"
#define RELAXATION "param mu = 1\nstate x = 2\nstate v = 0\nx' = v\nv' = mu*(1 - x^2)*v - x"
#define BLOOD "param tau = 17\nstate u = 1.2\nu' = 0.2*u(t - tau)/(1 + u(t - tau)^10) - 0.1*u"
#define TWO_DELAYS "param a = 1\nstate u = 1\nstate v = 2\nu' = u*(1 - v(t - a))\nv' = u(t - 0.7) - v*u(t - a)^0.5"
#define CULLED "param r = 1\nstate u = 0.1\nu' = r*u*(1 - u)*(1 + 0.5*sin(t))\nevery 7: u = u/2"
#define PULSED "param r = 1\nstate u = 1\nu' = r*heaviside(sin(t/3) - 0.9) - sqrt(u)"
#define BLOW_UP "param a = 1\nstate u = 1\nu' = a*u^2"

typedef struct
{
  BwRunEnd end;
  BwExtent range; /* of the first state, over the last half of the record */
  double exponents[MOST_EXPONENTS];
  double last;
  guint n_points;
  guint64 record, points; /* fingerprints */
} Outcome;

typedef struct
{
  const char *model;
  double lo, hi, duration;
  guint n_exponents, count;
  gboolean only_turns, sets_start;
  guint first; /* run k of a batch is this one of the sweep, plus k times the stride */
  int stride;
  Outcome outcomes[MOST_RUNS];
} Sweep;

static guint
place_in_sweep (const Sweep *sweep, guint index)
{
  return (guint) ((int) sweep->first + sweep->stride * (int) index);
}

static double
value_at (const Sweep *sweep, guint k)
{
  return sweep->lo + (sweep->hi - sweep->lo) * k / (sweep->count - 1);
}

static void
place (guint index, double *parameters, double *start, gpointer data)
{
  parameters[0] = value_at (data, place_in_sweep (data, index));
}

static guint64
absorb (guint64 state, gconstpointer numbers, gsize bytes)
{
  for (gsize at = 0; at < bytes; at += sizeof state)
    {
      guint64 bits;

      memcpy (&bits, (const char *) numbers + at, sizeof bits);
      state = bw_random_mix (state, bits);
    }
  return state;
}

static gboolean
done (guint index, const BwLongTerm *late_run, gpointer data)
{
  Sweep *sweep = data;
  Outcome *outcome = &sweep->outcomes[place_in_sweep (sweep, index)];
  g_autoptr (GArray) points = bw_long_term_points (late_run, G_MAXUINT);

  *outcome =
      (Outcome){ .end = late_run->end,
                 .range = bw_long_term_half (late_run, 0, 1),
                 .last = late_run->count > 0 ? bw_quartic (late_run->pieces[late_run->count - 1].terms, 1, 1) : NAN,
                 .n_points = points->len,
                 .record = absorb (late_run->end.steps, late_run->pieces, late_run->count * sizeof (BwPiece)),
                 .points = absorb (0, points->data, points->len * sizeof (double)) };
  for (guint k = 0; k < late_run->n_exponents; k++)
    outcome->exponents[k] = late_run->exponents[k].value;
  outcome->record = absorb (outcome->record, late_run->extents, late_run->n_tracked * sizeof late_run->extents[0]);
  outcome->record = absorb (outcome->record, outcome->exponents, sizeof outcome->exponents);
  return TRUE;
}

/* Makes @count of the sweep's runs as one batch. A batch of one does not use the lanes. */
static void
run_part (Sweep *sweep, guint first, int stride, guint count, guint threads)
{
  g_autoptr (BwSystem) system = bw_test_system (sweep->model, NULL);
  const BwRunOptions options = { .duration = sweep->duration, .tolerance = TOLERANCE };
  const BwBatch batch = { .count = count,
                          .transient = 0.25,
                          .keep = 1 << 17,
                          .only_turns = sweep->only_turns,
                          .sets_start = sweep->sets_start,
                          .track = TRUE,
                          .n_exponents = sweep->n_exponents,
                          .place = place,
                          .done = done,
                          .user_data = sweep };

  g_assert_true (bw_flow_suits_lanes (system, &options, &batch));
  sweep->first = first;
  sweep->stride = stride;
  bw_batch_run (system, &options, &batch, &(BwJob){ .threads = threads });
}

static void
run_all (Sweep *sweep, guint threads)
{
  run_part (sweep, 0, 1, sweep->count, threads);
}

static void
assert_same_records (const Sweep *a, const Sweep *b)
{
  for (guint k = 0; k < a->count; k++)
    g_assert_cmpuint (a->outcomes[k].record, ==, b->outcomes[k].record);
}

/* Backwards on several threads, and then with one neighbour, each run has another lane and other company. */
static void
test_same_bits (void)
{
  static const Sweep sweeps[] = {
    { LORENZ, 10, 60, 12, .n_exponents = 1 },
    { LORENZ, 10, 60, 4, .n_exponents = 3 },
    { RELAXATION, 1, 2000, 20 },
    { BLOOD, 0, 30, 300, .n_exponents = 1 },
    { TWO_DELAYS, 0.01, 1, 30 },
    { CULLED, 0.1, 3, 10, .n_exponents = 1 },
    { BLOW_UP, -1, 1, 10 },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (sweeps); i++)
    {
      Sweep forwards = sweeps[i], other;

      forwards.count = 43;
      other = forwards;
      run_all (&forwards, 1);
      run_part (&other, other.count - 1, -1, other.count, 3);
      assert_same_records (&forwards, &other);
      run_part (&other, 5, 31, 2, 1);
      assert_same_records (&forwards, &other);
    }
}

/* So many threads leave each no room for two long records. */
static void
test_put_off (void)
{
  Sweep roomy = { SPRING, 1, 1.01, 2500, .count = MOST_RUNS }, cramped = roomy;

  run_all (&roomy, 1);
  run_all (&cramped, MOST_RUNS / 2);
  assert_same_records (&roomy, &cramped);
}

static void
test_as_alone (void)
{
  static const Sweep sweeps[] = {
    { LORENZ, 0.5, 20, 20 },
    { RELAXATION, 10, 400, 2000 },
    { BLOOD, 0, 12, 400, .n_exponents = 2 },
    { TWO_DELAYS, 0.01, 0.6, 40 },
    { CULLED, 0.1, 3, 50, .n_exponents = 1 },
    { PULSED, 1, 3, 40 },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (sweeps); i++)
    {
      Sweep together = sweeps[i], alone;

      together.count = 5;
      alone = together;
      run_all (&together, 1);
      for (guint k = 0; k < alone.count; k++)
        {
          const Outcome *have = &together.outcomes[k], *want = &alone.outcomes[k];

          run_part (&alone, k, 1, 1, 1);

          /* A range is sampled at each quarter of a step, and the steps differ. */
          const double size = fmax (fmax (fabs (want->range.lo), fabs (want->range.hi)), 1);

          g_test_message ("%zu %u: %" G_GUINT64_FORMAT " steps for %" G_GUINT64_FORMAT, i, k, have->end.steps,
                          want->end.steps);
          g_assert_cmpint (have->end.status, ==, BW_STATUS_OK);
          g_assert_cmpfloat_with_epsilon (have->last, want->last, 100 * TOLERANCE * size);
          g_assert_cmpfloat_with_epsilon (have->range.lo, want->range.lo, 2e-3 * size);
          g_assert_cmpfloat_with_epsilon (have->range.hi, want->range.hi, 2e-3 * size);
          g_assert_cmpfloat (have->end.steps, <, 1.2 * want->end.steps);
          for (guint j = 0; j < alone.n_exponents; j++)
            g_assert_cmpfloat_with_epsilon (have->exponents[j], want->exponents[j],
                                            0.1 / alone.duration + 0.01 * fabs (want->exponents[j]));
        }
    }
}

static void
test_spring (void)
{
  Sweep sweep = { SPRING, 0.5, 3, 50, .count = 40 };

  run_all (&sweep, 1);
  for (guint k = 0; k < sweep.count; k++)
    {
      const double angle = value_at (&sweep, k) * sweep.duration;

      g_assert_cmpfloat_with_epsilon (sweep.outcomes[k].last, cos (angle), angle * TOLERANCE);
    }
}

/* As in a plot of basins along a parameter. There are more runs than lanes, so some follow another. */
static void
test_own_start (void)
{
  Sweep sweep = { "param a = 1\nstate u = a\nu' = -u", 2, 3, 1, .count = 80, .sets_start = TRUE };

  run_all (&sweep, 1);
  for (guint k = 0; k < sweep.count; k++)
    bw_assert_close (sweep.outcomes[k].last, value_at (&sweep, k) * exp (-1), 10 * TOLERANCE);
}

/* Of a sink, of u′ = −a u (t − 1) where its leading root λ = −a e^{−λ} is real, and the sum of Lorenz's. */
static void
test_exponents (void)
{
  Sweep sink = { "param a = 1\nstate u = 2\nu' = a*(1 - u)", 0.1, 30, 100, .n_exponents = 1, .count = 9 };
  Sweep delayed = {
    "param a = 1\nstate u = 2\nu' = a*(1 - u(t - 1))", 0.05, 0.3, 200, .n_exponents = 1, .count = 9
  };
  Sweep chaos = { LORENZ, 25, 60, 10, .n_exponents = 3, .count = 9 };

  run_all (&sink, 1);
  run_all (&delayed, 1);
  run_all (&chaos, 1);
  for (guint k = 0; k < sink.count; k++)
    {
      const double root = delayed.outcomes[k].exponents[0], *all = chaos.outcomes[k].exponents;

      bw_assert_close (sink.outcomes[k].exponents[0], -value_at (&sink, k), 1e-5);
      bw_assert_close (root, -value_at (&delayed, k) * exp (-root), 1e-5);
      bw_assert_close (all[0] + all[1] + all[2], -11 - 8.0 / 3, 1e-5);
    }
}

static void
test_ends (void)
{
  Sweep burst = { BLOW_UP, 0.2, 2, 10, .count = 9 };
  Sweep growth = { "param a = 1\nstate u = 1\nu' = a*u", 1, 2, 1000, .count = 9 };
  Sweep crash = { "param a = 1\nstate u = 1\nu' = -a*u*sin(t)", 240, 330, 2 * G_PI, .count = 10 };

  run_all (&burst, 1);
  run_all (&growth, 1);
  run_all (&crash, 1);
  for (guint k = 0; k < burst.count; k++)
    {
      g_assert_cmpint (burst.outcomes[k].end.status, ==, BW_STATUS_DIVERGED);
      bw_assert_close (burst.outcomes[k].end.time, 1 / value_at (&burst, k), 10 * TOLERANCE);
      g_assert_cmpint (growth.outcomes[k].end.status, ==, BW_STATUS_DIVERGED);
      bw_assert_close (growth.outcomes[k].end.time, log (BW_DIVERGED) / value_at (&growth, k), 1e-3);
    }
  /* The least is e^{−2a}, from which it comes back. */
  for (guint k = 0; k < crash.count; k++)
    {
      g_assert_cmpint (crash.outcomes[k].end.underflow, ==, -2 * value_at (&crash, k) < log (BW_VANISHED));
      if (!crash.outcomes[k].end.underflow)
        bw_assert_close (crash.outcomes[k].last, 1, 1e-3);
    }
}

static void
test_only_turns (void)
{
  Sweep whole = { LORENZ, 0.5, 60, 20, .count = 20 }, turns = whole;

  turns.only_turns = TRUE;
  run_all (&whole, 1);
  run_all (&turns, 1);
  g_assert_cmpuint (whole.outcomes[whole.count - 1].n_points, >, 20);
  for (guint k = 0; k < whole.count; k++)
    g_assert_cmpuint (turns.outcomes[k].points, ==, whole.outcomes[k].points);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/threads/same-bits", test_same_bits);
  g_test_add_func ("/memory/put-off", test_put_off);
  g_test_add_func ("/lanes/as-alone", test_as_alone);
  g_test_add_func ("/lanes/spring", test_spring);
  g_test_add_func ("/lanes/own-start", test_own_start);
  g_test_add_func ("/lanes/exponents", test_exponents);
  g_test_add_func ("/lanes/ends", test_ends);
  g_test_add_func ("/lanes/only-turns", test_only_turns);
  return g_test_run ();
}
