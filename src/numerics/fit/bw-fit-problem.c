#include "numerics/fit/bw-fit-problem.h"

#include "numerics/time/bw-flow-sensitivity.h"

#include <math.h>

/* Without a range, the search goes up to this many times the value in the model. */
#define WIDE 1e3

/* The logarithm gives way below these shares of a range that ends at zero, and of one that holds zero inside. */
#define NEAR_AN_END 1e-6
#define NEAR_A_MIDDLE 1e-2

/* A run that needs more steps than this, and so many for each time, is a bad point. */
#define MOST_STEPS 2000000
#define STEPS_A_TIME 200

#define FINEST_GRID 256

/* What it costs to set a run up, in the units of BwRunEnd. */
#define SETTING_UP 100

BwUnknown
bw_unknown_in_range (guint parameter, BwInterval range)
{
  const double size = bw_interval_size (range), least = fmin (fabs (range.lo), fabs (range.hi));

  return (BwUnknown){ .parameter = parameter,
                      .range = range,
                      .has_range = TRUE,
                      .scale = range.lo < 0 && range.hi > 0 ? NEAR_A_MIDDLE * size
                               : least > 0                  ? least
                                                            : NEAR_AN_END * size };
}

BwUnknown
bw_unknown_near (guint parameter, double typical, gboolean keeps_sign)
{
  const double size = fabs (typical);

  return (BwUnknown){ .parameter = parameter,
                      .range = { .lo = keeps_sign && typical > 0 ? 0 : -WIDE * size,
                                 .hi = keeps_sign && typical < 0 ? 0 : WIDE * size },
                      .typical = typical,
                      .scale = (keeps_sign ? NEAR_AN_END : NEAR_A_MIDDLE) * size };
}

BwInterval
bw_unknown_bounds (const BwUnknown *self)
{
  return (BwInterval){ .lo = asinh (self->range.lo / self->scale), .hi = asinh (self->range.hi / self->scale) };
}

double
bw_unknown_value (const BwUnknown *self, double z)
{
  const BwInterval bounds = bw_unknown_bounds (self);

  return z <= bounds.lo ? self->range.lo : z >= bounds.hi ? self->range.hi : self->scale * sinh (z);
}

double
bw_unknown_slope (const BwUnknown *self, double value)
{
  return hypot (self->scale, value);
}

double
bw_unknown_coordinate (const BwUnknown *self, double value)
{
  return asinh (CLAMP (value, self->range.lo, self->range.hi) / self->scale);
}

void
bw_fit_problem_set_model (BwFitProblem *self, const BwModel *model, const double *parameters, guint seed)
{
  g_autoptr (GArray) exact = g_array_new (FALSE, FALSE, sizeof (guint));

  for (BwUnknown *unknown = self->unknowns; unknown < self->unknowns + self->n_unknowns; unknown++)
    {
      unknown->tangent = bw_sensitivity_is_exact (model, unknown->parameter) ? (int) exact->len : -1;
      if (unknown->tangent >= 0)
        g_array_append_val (exact, unknown->parameter);
    }

  g_autoptr (BwModel) sensitive = bw_model_with_unknowns (model, exact);
  g_autoptr (BwKernel) kernel = bw_kernel_new (sensitive);

  self->system = bw_system_new (kernel, parameters);
  bw_system_set_seed (self->system, seed);
}

void
bw_fit_problem_clear (BwFitProblem *self)
{
  g_clear_pointer (&self->system, bw_system_free);
  g_clear_pointer (&self->times, g_array_unref);
  g_clear_pointer (&self->data, g_array_unref);
}

BwSystem *
bw_fit_new_system (const BwFitProblem *self, const double *values)
{
  BwSystem *system = bw_system_copy (self->system);

  for (guint k = 0; k < self->n_unknowns; k++)
    bw_system_set_parameter (system, self->unknowns[k].parameter, values[k]);
  return system;
}

static BwReadings
new_readings (const BwFitProblem *self, const double *times, guint n_times, guint width)
{
  const gsize count = (gsize) n_times * self->n_series * width;
  const BwReadings readings = { .times = times,
                                .n_times = n_times,
                                .first = bw_system_get_model (self->system)->n_named - self->n_series,
                                .n_series = self->n_series,
                                .width = width,
                                .values = g_new (double, count) };

  for (gsize i = 0; i < count; i++)
    readings.values[i] = NAN;
  return readings;
}

BwReadings
bw_fit_new_readings (const BwFitProblem *self, const double *times, guint n_times, gboolean with_slopes)
{
  return new_readings (self, times, n_times, with_slopes ? 1 + self->n_unknowns : 1);
}

/* Far from a fit most steps are tried several times, and reading the past doubles the cost of each. */
static guint64
work_of (const BwSystem *system, BwRunEnd end)
{
  return SETTING_UP
         + end.work / MAX (end.steps, 1) * end.attempts * (bw_system_get_model (system)->n_delays > 0 ? 2 : 1);
}

/* By central differences, within the range. Returns the work. */
static guint64
add_differences (const BwFitProblem *self, BwSystem *system, guint k, const BwRunOptions *options,
                 const BwReadings *readings, const BwJob *job)
{
  const BwUnknown *unknown = &self->unknowns[k];
  const double value = bw_system_get_parameters (system)[unknown->parameter];
  const double size = fmin (bw_unknown_slope (unknown, fmax (fabs (value), unknown->scale / NEAR_A_MIDDLE)),
                            bw_interval_width (unknown->range));
  const double h = sqrt (options->tolerance) * size;
  const double ends[] = { fmax (value - h, unknown->range.lo), fmin (value + h, unknown->range.hi) };
  guint64 work = 0;

  for (guint side = 0; side < 2; side++)
    {
      const BwReadings moved = new_readings (self, readings->times, readings->n_times, 1);

      bw_system_set_parameter (system, unknown->parameter, ends[side]);
      work += work_of (system, bw_run_read (system, options, &moved, job));
      for (gsize at = 0; at < (gsize) moved.n_times * moved.n_series; at++)
        {
          double *slope = &readings->values[at * readings->width + 1 + k];

          *slope = side == 0 ? moved.values[at] : (moved.values[at] - *slope) / (ends[1] - ends[0]);
        }
      g_free (moved.values);
    }
  bw_system_set_parameter (system, unknown->parameter, value);
  return work;
}

BwEffort
bw_fit_full_effort (const BwFitProblem *self)
{
  return (BwEffort){ .tolerance = self->tolerance,
                     .most_steps = MOST_STEPS + STEPS_A_TIME * (guint64) self->times->len };
}

BwRunEnd
bw_fit_predict (const BwFitProblem *self, const double *values, BwEffort effort, const BwReadings *readings,
                const BwJob *job)
{
  g_autoptr (BwSystem) system = bw_fit_new_system (self, values);
  const BwJob quiet = { .cancellable = job != NULL ? job->cancellable : NULL, .threads = 1 };
  const BwReadings exact = new_readings (self, readings->times, readings->n_times,
                                         readings->width > 1 ? 1 + bw_system_get_model (system)->unknowns->len : 1);
  BwRunOptions options = {
    .tolerance = effort.tolerance, .grid = self->grid, .finest_grid = FINEST_GRID, .most_steps = effort.most_steps
  };
  BwRunEnd end = bw_run_read (system, &options, &exact, &quiet);

  for (gsize at = 0; at < (gsize) exact.n_times * exact.n_series; at++)
    for (guint k = 0; k < readings->width; k++)
      readings->values[at * readings->width + k] =
          exact.values[at * exact.width + (k == 0 ? 0 : 1 + self->unknowns[k - 1].tangent)];
  g_free (exact.values);
  end.work = work_of (system, end) + (guint64) exact.n_times * exact.width * (1 + end.grid);
  options.grid = end.grid;
  for (guint k = 0; k + 1 < readings->width; k++)
    if (self->unknowns[k].tangent < 0)
      end.work += add_differences (self, system, k, &options, readings, &quiet);
  return end;
}
