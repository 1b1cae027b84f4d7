#include "numerics/steady/bw-switches.h"

#include "base/bw-error.h"
#include "numerics/algebra/bw-bracket.h"
#include "numerics/steady/bw-frequencies.h"
#include "numerics/steady/bw-monotone-stretch.h"
#include "numerics/steady/bw-root-sampler.h"

#include <glib/gi18n.h>
#include <math.h>
#include <string.h>

#define N_VALUES 401  /* at which the intervals are looked for */
#define N_SAMPLES 161 /* on each interval */
#define MAX_MODES 100
#define MAX_ZEROS 1000
#define EDGE_HALVINGS 48
#define TOP_STEPS 32

/* A zero is false, and θ only wrapped round, unless its m is this near a whole number and θ this far from 0. Both
 * are errors of a double root. */
#define WHOLE_TURN (10 * BW_BRANCH_DOUBLE)
#define LEAST_ANGLE (100 * BW_BRANCH_DOUBLE)

typedef struct
{
  BwSwitches *result;
  BwSampler sampler;
  BwMonotoneStretch stretch;
  double *x;
  guint mode, rank, n_zeros, power;
  double theta, level; /* while a zero is located: a value of θ nearby, and the multiple of 2π */
  double sign;         /* while a top is located: 1, or −1 for a trough */
} Study;

/* A sample, with its place on the stretch. */
typedef struct
{
  double place;
  BwSwitchSample at;
} Spot;

gboolean
bw_switches_apply (const BwModel *model, GError **error)
{
  if (model->n_delays != 1)
    g_set_error (error, BW_ERROR, BW_ERROR_NOT_APPLICABLE,
                 _ ("Stability switches need a model with exactly one delay, and this one has %u."),
                 model->n_delays);
  else if (model->n_states > BW_MAX_SWITCH_STATES)
    g_set_error (error, BW_ERROR, BW_ERROR_NOT_APPLICABLE,
                 _ ("Stability switches need a model with at most %d states."), BW_MAX_SWITCH_STATES);
  return model->n_delays == 1 && model->n_states <= BW_MAX_SWITCH_STATES;
}

static gboolean
go_to (Study *self, double place)
{
  bw_monotone_stretch_point (&self->stretch, &self->sampler.problem, place, self->x);
  return bw_sampler_linearise (&self->sampler, self->x);
}

/* Its ω is NaN where the family does not exist. */
static Spot
look (Study *self, double place)
{
  BwFrequencies frequencies = { 0 };
  const BwLinear *linear = self->sampler.linear;
  if (go_to (self, place))
    bw_frequencies_find (linear, self->mode, &frequencies);
  gboolean exists = frequencies.count > self->rank;
  return (Spot){ .place = place,
                 .at = { .value = self->x[linear->n],
                         .delay = self->power * linear->delays[0],
                         .omega = exists ? frequencies.omega[self->rank] : NAN,
                         .theta = exists ? frequencies.theta[self->rank] : NAN } };
}

static gboolean
has_frequency (double place, gpointer data)
{
  return !isnan (look (data, place).at.omega);
}

static double
find_edge (Study *self, double inside, double outside)
{
  return inside == outside ? inside : bw_bracket_edge (has_frequency, self, inside, outside, EDGE_HALVINGS);
}

/* ωτ − θ, with θ moved by whole turns to lie near @theta. Each S^m vanishes where this is a multiple of 2π. */
static double
phase (const Spot *spot, double theta)
{
  return spot->at.omega * spot->at.delay - (theta + remainder (spot->at.theta - theta, 2 * G_PI));
}

static double
phase_above_level (double place, gpointer data)
{
  Study *self = data;
  Spot spot = look (self, place);
  return phase (&spot, self->theta) - self->level;
}

static double
signed_phase (double place, gpointer data)
{
  Study *self = data;
  Spot spot = look (self, place);
  return self->sign * phase (&spot, self->theta);
}

/* The top of an arch may pass a multiple of 2π between samples. */
static Spot
find_top (Study *self, double a, double theta, double b, double sign)
{
  self->theta = theta;
  self->sign = sign;
  return look (self, bw_bracket_maximum (signed_phase, self, a, b, TOP_STEPS));
}

static void
add_zeros (Study *self, BwSwitchFamily *family, const Spot *a, const Spot *b)
{
  double from = phase (a, a->at.theta) / (2 * G_PI), to = phase (b, a->at.theta) / (2 * G_PI);
  double count = fabs (floor (to) - floor (from));
  self->theta = a->at.theta;
  for (guint i = 0; i < count; i++)
    {
      if (self->n_zeros++ >= MAX_ZEROS)
        {
          self->result->status = BW_STATUS_STEP_LIMIT;
          return;
        }
      double turns = to > from ? floor (from) + 1 + i : floor (from) - i;
      self->level = 2 * G_PI * turns;
      double place = bw_bracket_zero (phase_above_level, self, a->place, 2 * G_PI * (from - turns), b->place,
                                      2 * G_PI * (to - turns), BW_BRANCH_TOLERANCE / 10);
      if (isnan (place))
        continue;

      /* The pair moves right where the slopes of S and of |P|² − |Q|² agree; the second alternates with the rank.
       */
      Spot spot = look (self, place);
      double m = phase (&spot, spot.at.theta) / (2 * G_PI);
      BwSwitchZero zero = { .m = (guint) fmax (0, round (m)),
                            .value = spot.at.value,
                            .omega = spot.at.omega,
                            .crossing = (to > from) == (self->rank % 2 == 0) ? 1 : -1 };
      if (fabs (m - zero.m) < WHOLE_TURN * (1 + m)
          && (zero.m > 0 || spot.at.theta > LEAST_ANGLE || spot.at.delay == 0))
        g_array_append_val (family->zeros, zero);
    }
}

static void
family_free (gpointer data)
{
  BwSwitchFamily *family = data;
  g_array_unref (family->samples);
  g_array_unref (family->zeros);
  g_free (family);
}

/* Samples crowd towards the ends, where ω changes like a square root. */
static void
add_family (Study *self, double from, double to)
{
  const BwMetric *metric = self->sampler.problem.metric;
  Spot spots[N_SAMPLES];
  for (int i = 0; i < N_SAMPLES; i++)
    spots[i] =
        look (self, i + 1 == N_SAMPLES ? to : from + (to - from) * pow (sin (G_PI_2 * i / (N_SAMPLES - 1)), 2));
  if (spots[N_SAMPLES - 1].at.value - spots[0].at.value < BW_BRANCH_SLACK * (metric->hi - metric->lo))
    return;

  for (int i = 1; i + 1 < N_SAMPLES; i++)
    {
      double theta = spots[i].at.theta, here = phase (&spots[i], theta);
      double rise = here - phase (&spots[i - 1], theta), fall = here - phase (&spots[i + 1], theta);
      if (rise * fall > 0 && fabs (remainder (here, 2 * G_PI)) < fabs (rise + fall))
        spots[i] = find_top (self, spots[i - 1].place, theta, spots[i + 1].place, copysign (1, rise));
    }

  BwSwitchFamily *family = g_new (BwSwitchFamily, 1);
  *family = (BwSwitchFamily){ .mode = self->mode,
                              .rank = self->rank,
                              .lo = spots[0].at.value,
                              .hi = spots[N_SAMPLES - 1].at.value,
                              .samples = g_array_new (FALSE, FALSE, sizeof (BwSwitchSample)),
                              .zeros = g_array_new (FALSE, FALSE, sizeof (BwSwitchZero)) };
  for (int i = 0; i < N_SAMPLES; i++)
    {
      g_array_append_val (family->samples, spots[i].at);
      if (i > 0)
        add_zeros (self, family, &spots[i - 1], &spots[i]);
    }
  g_ptr_array_add (self->result->families, family);
}

static double
place_of (const Study *self, guint index)
{
  guint last = N_VALUES - 1;
  return index >= last ? self->stretch.to
                       : self->stretch.from + (self->stretch.to - self->stretch.from) * index / last;
}

/* @counts has the number of roots ω at each value. */
static void
study_mode (Study *self, const guint8 *counts)
{
  for (self->rank = 0; self->rank < self->sampler.linear->n; self->rank++)
    for (guint first = 0; first < N_VALUES && !bw_job_is_cancelled (self->sampler.job); first++)
      {
        if (counts[first] <= self->rank)
          continue;
        guint last = first;
        while (last + 1 < N_VALUES && counts[last + 1] > self->rank)
          last++;
        double from = find_edge (self, place_of (self, first), place_of (self, MAX (first, 1) - 1));
        add_family (self, from, find_edge (self, place_of (self, last), place_of (self, last + 1)));
        first = last;
      }
}

/* Fills in the equilibrium, and the modes that can have a family. FALSE where the form is wrong. */
static gboolean
walk_stretch (Study *self)
{
  BwSwitches *result = self->result;
  BwLinear *linear = self->sampler.linear;
  gsize n = linear->n;
  guint last = result->first_mode = linear->space->first_mode;
  guint32 powers = ~1U;
  result->n_values = N_VALUES;
  result->values = g_new (double, N_VALUES);
  result->states = g_new (double, N_VALUES *n);
  for (guint i = 0; i < N_VALUES; i++)
    {
      gboolean defined = go_to (self, place_of (self, i));
      result->values[i] = self->x[n];
      memcpy (result->states + i * n, self->sampler.problem.state, n * sizeof (double));
      if (defined && i % 16 == 7)
        powers &= bw_frequencies_powers (linear, result->first_mode) & bw_frequencies_powers (linear, 2);
      if (powers == 0)
        return FALSE;
      last = defined ? MAX (last, bw_roots_last_mode (linear)) : last;
    }
  self->power = (guint) g_bit_nth_lsf (powers, 0);
  result->n_modes = MIN (last - result->first_mode, MAX_MODES) + 1;

  /* A rectangle's modes lie close, so one without a family says little of those after it. */
  if (linear->space->is_rectangle && last - result->first_mode > MAX_MODES)
    result->status = BW_STATUS_STEP_LIMIT;
  return TRUE;
}

static void
study_modes (Study *self)
{
  BwSwitches *result = self->result;
  gsize cells = (gsize) result->n_modes * N_VALUES;
  g_autofree guint8 *counts = g_new0 (guint8, cells);
  result->p0 = g_new0 (double, cells);
  result->q0 = g_new0 (double, cells);
  for (guint i = 0; i < N_VALUES && !bw_job_is_cancelled (self->sampler.job); i++)
    {
      gboolean defined = go_to (self, place_of (self, i));
      for (gsize k = 0; k < result->n_modes; k++)
        {
          BwFrequencies frequencies = { .p0 = NAN, .q0 = NAN };
          if (defined)
            bw_frequencies_find (self->sampler.linear, result->first_mode + k, &frequencies);
          counts[k * N_VALUES + i] = frequencies.count;
          result->p0[k * N_VALUES + i] = frequencies.p0;
          result->q0[k * N_VALUES + i] = frequencies.q0;
        }
    }

  guint used = 0;
  for (guint k = 0; k < result->n_modes && self->n_zeros <= MAX_ZEROS; k++)
    {
      guint before = result->families->len;
      self->mode = result->first_mode + k;
      study_mode (self, counts + (gsize) k * N_VALUES);
      used = result->families->len > before ? k + 1 : used;
      bw_job_report (self->sampler.job, 0.5 + 0.5 * (k + 1) / result->n_modes);
    }
  if (used > MAX_MODES)
    result->status = BW_STATUS_STEP_LIMIT;
  result->n_modes = MIN (result->n_modes, used + 1);
}

BwSwitches *
bw_switches_compute (const BwSystem *system, guint parameter, double lo, double hi, const BwJob *job,
                     GError **error)
{
  if (!bw_switches_apply (bw_system_get_model (system), error))
    return NULL;

  BwJob stage = bw_job_stage (job, 0, 0.5);
  g_autoptr (BwBranchShapes) shapes =
      bw_branch_shapes_find (system, (BwSweep){ .parameter = parameter, .lo = lo, .hi = hi }, &stage);
  g_autoptr (BwSwitches) result = g_new0 (BwSwitches, 1);
  g_autofree double *x = g_new (double, shapes->metric.n + 1);
  Study study = { .result = result, .x = x };
  result->status = shapes->status;
  result->families = g_ptr_array_new_with_free_func (family_free);
  bw_sampler_init (&study.sampler, &shapes->metric, job);
  study.stretch = bw_monotone_stretch_choose (shapes, &study.sampler.problem);

  gboolean applies = !study.stretch.shape || walk_stretch (&study);
  if (applies && study.stretch.shape)
    study_modes (&study);
  for (int end = 0; end < 2 && study.stretch.shape && result->status == BW_STATUS_OK; end++)
    result->status = bw_stop_status (study.stretch.shape->ends[end]);
  bw_sampler_clear (&study.sampler);
  if (bw_job_is_cancelled (job))
    result->status = BW_STATUS_CANCELLED;
  if (applies)
    return g_steal_pointer (&result);
  g_set_error_literal (
      error, BW_ERROR, BW_ERROR_NOT_APPLICABLE,
      _ ("The characteristic equation of this model has higher powers of exp(−λτ), so it has no S curves. "
         "The bifurcation diagram finds its Hopf points."));
  return NULL;
}

void
bw_switches_free (BwSwitches *self)
{
  if (!self)
    return;
  g_ptr_array_unref (self->families);
  g_free (self->values);
  g_free (self->states);
  g_free (self->p0);
  g_free (self->q0);
  g_free (self);
}
