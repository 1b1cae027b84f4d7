/* A travelling front's profile and speed, or its speed against a parameter. */
#include "analysis/space/bw-patterns-report.h"
#include "analysis/steady/bw-steady.h"
#include "base/bw-number.h"
#include "model/bw-transport.h"
#include "numerics/algebra/bw-bracket.h"
#include "numerics/front/bw-front.h"

#include <math.h>

#define REVERSAL_ERROR 1e-8 /* as a share of the sweep */

static const BwSettingSpec specs[] = { BW_SPEC_VARY, BW_SPEC_STEPS (1000, "25"), { NULL } };

static const struct
{
  const char *name, *label;
} kinds[] = {
  [BW_FRONT_PULLED] = { "pulled", N_ ("pulled") },
  [BW_FRONT_PUSHED] = { "pushed", N_ ("pushed") },
  [BW_FRONT_BISTABLE] = { "bistable", N_ ("bistable") },
};

static const struct
{
  const char *name, *sentence;
} faults[] = {
  [BW_FRONT_NO_STEP] = { "no-step", N_ ("The initial values all settle on one state. A front needs a step between "
                                        "two, such as if(x < 10, 1, 0).") },
  [BW_FRONT_RESTLESS] = { "restless",
                          N_ ("One side of the step does not come to rest, so no front of constant shape forms.") },
  [BW_FRONT_BOTH_UNSTABLE] = { "both-unstable", N_ ("Each side of the step can invade the other, so a third state "
                                                    "grows between two fronts.") },
  [BW_FRONT_NO_SPREAD] = { "no-spread", N_ ("No smooth leading edge was found: nothing spreads the invader where "
                                            "it is rare, or its edge oscillates.") },
  [BW_FRONT_UNSETTLED] = { "unsettled", N_ ("The step did not settle on a front of constant shape.") },
  [BW_FRONT_TOO_WIDE] = { "too-wide", N_ ("The front is too steep or too wide for the limit on its grid.") },
};

static void
report (const BwFront *front, BwResult *result)
{
  if (front->sides.fault != BW_FRONT_SOUND)
    {
      bw_result_stop (result, BW_STATUS_UNRESOLVED, _ (faults[front->sides.fault].sentence));
      if (g_strcmp0 (result->message, _ (faults[front->sides.fault].sentence)) != 0)
        bw_result_add_notice (result, "%s", _ (faults[front->sides.fault].sentence));
    }
  else if (front->sides.wake_oscillates)
    bw_result_add_notice (
        result, _ ("A state beside the front is itself unstable, so a run will depart from this profile."));
}

static void
write_front (const BwFront *front, const BwModel *model, BwJson *json)
{
  bw_json_number (json, "speed", front->speed);
  bw_json_number (json, "error", front->error);
  bw_json_string (json, "kind", front->profile != NULL ? kinds[front->kind].name : NULL);
  bw_json_string (json, "cause", faults[front->sides.fault].name);
  bw_json_number (json, "linear_speed", front->sides.linear_speed);
  bw_json_state (json, "left", model, front->sides.rests[0]);
  bw_json_state (json, "right", model, front->sides.rests[1]);
}

static void
show_profile (const BwFront *front, const BwModel *model, BwResult *result)
{
  g_autofree char *speed = g_strdup_printf ("%s ± %s", bw_number_rounded (front->speed, 6).text,
                                            bw_number_rounded (front->error, 1).text);
  g_autofree char *sentence = g_strdup_printf (
      front->kind == BW_FRONT_PULLED   ? _ ("The front is pulled by its leading edge, at the speed %s.")
      : front->kind == BW_FRONT_PUSHED ? _ ("The front is pushed from behind, at the speed %s.")
                                       : _ ("The front joins two stable states, and has the speed %s."),
      speed);

  bw_figure_set_subtitle (result->figure, "%s", sentence);
  bw_result_add_finding (result, "%s", sentence);
  if (fabs (front->speed) > front->error)
    {
      g_autofree char *winner = bw_state_describe (model, front->sides.rests[front->speed < 0]);

      bw_result_add_finding (result, _ ("The side with %s advances."), winner);
    }
  bw_json_numbers (result->json, "x", front->x, BW_FRONT_POINTS, 1);
  bw_json_begin_object (result->json, "states");
  bw_table_add_column (result->table, "x", "x − ct");
  for (gsize i = 0; i < model->n_listed; i++)
    {
      bw_json_numbers (result->json, model->states[i].name, front->profile + i * BW_FRONT_POINTS, BW_FRONT_POINTS,
                       1);
      bw_table_add_column (result->table, model->states[i].name, model->states[i].symbol);
      bw_figure_add_line (
          result->figure, front->x, front->profile + i * BW_FRONT_POINTS, BW_FRONT_POINTS,
          BW_STYLE (.label = model->n_listed > 1 ? model->states[i].symbol : NULL, .color = (int) i));
    }
  bw_json_end (result->json);
  for (gsize k = 0; k < BW_FRONT_POINTS; k++)
    {
      bw_table_add_number (result->table, front->x[k]);
      for (gsize i = 0; i < model->n_listed; i++)
        bw_table_add_number (result->table, front->profile[i * BW_FRONT_POINTS + k]);
    }
}

typedef struct
{
  const BwInput *input;
  BwKernel *endless;
  BwSweep sweep;
  guint count;
  BwFront **fronts;
  const BwJob *job;
} Sweep;

static double
value_at (const Sweep *self, guint index)
{
  return self->sweep.lo + (self->sweep.hi - self->sweep.lo) * index / (self->count - 1);
}

/* NULL where the parameters make no sense. */
static BwFront *
compute_at (const Sweep *self, double value, const BwJob *job)
{
  g_autoptr (BwSystem) system = bw_input_new_system (self->input);

  bw_system_set_parameter (system, self->sweep.parameter, value);
  return bw_system_check (system, NULL) ? bw_front_compute (system, self->endless, job) : NULL;
}

static void
compute_item (guint index, const BwJob *job, gpointer data)
{
  const Sweep *self = data;

  self->fronts[index] = compute_at (self, value_at (self, index), job);
}

static double
speed_at (double value, gpointer data)
{
  g_autoptr (BwFront) front = compute_at (data, value, ((const Sweep *) data)->job);

  return front != NULL ? front->speed : NAN;
}

static double
speed_of (const Sweep *self, guint index)
{
  return self->fronts[index] != NULL ? self->fronts[index]->speed : NAN;
}

/* A speed within its error of zero has no sign. */
static void
show_reversals (Sweep *self, BwResult *result)
{
  const BwParameter *parameter = &self->input->model->parameters[self->sweep.parameter];

  result->points = bw_table_new ();
  bw_table_add_column (result->points, parameter->name, parameter->symbol);
  bw_json_begin_array (result->json, "points");
  for (guint before = 0, k = 0; k < self->count; k++)
    {
      if (!isnan (speed_of (self, k))
          && fabs (speed_of (self, k))
                 <= self->fronts[k]->error
                        + REVERSAL_ERROR * self->fronts[k]->sides.rate / self->fronts[k]->sides.decay)
        continue;

      const guint from = before;

      before = k;
      if (!(speed_of (self, from) * speed_of (self, k) < 0))
        continue;

      const double value =
          bw_bracket_zero (speed_at, self, value_at (self, from), speed_of (self, from), value_at (self, k),
                           speed_of (self, k), REVERSAL_ERROR * (self->sweep.hi - self->sweep.lo));

      if (!(fabs (speed_at (value, self))
            < sqrt (REVERSAL_ERROR) * fabs (speed_of (self, k) - speed_of (self, from))))
        {
          bw_result_add_notice (result,
                                _ ("The speed changes sign near %s = %s, but no standing front was found there."),
                                parameter->symbol, bw_number_rounded (value_at (self, k), 4).text);
          continue;
        }
      bw_json_begin_object (result->json, NULL);
      bw_json_string (result->json, "type", "reversal");
      bw_json_number (result->json, "value", value);
      bw_json_end (result->json);
      bw_table_add_number (result->points, value);
      bw_figure_add_marker (result->figure, value, 0,
                            BW_STYLE (.label = _ ("reversal"), .color = BW_COLOR_SPECIAL));
      bw_result_add_finding (result, _ ("The front reverses at %s = %s."), parameter->symbol,
                             bw_number_rounded (value, 6).text);
    }
  bw_json_end (result->json);
}

static void
show_sweep (Sweep *self, BwResult *result)
{
  const BwModel *model = self->input->model;
  const BwAxis across = bw_sweep_axis (model, self->sweep);
  BwLayer *line = bw_figure_add_line (result->figure, NULL, NULL, 0, BW_STYLE (.color = BW_COLOR_MUTED));

  bw_figure_set_axis (result->figure, BW_AXIS_X, &across);
  bw_figure_set_axis (result->figure, BW_AXIS_Y, &(BwAxis){ .label = _ ("speed"), .zero = TRUE });
  bw_figure_add_rule (result->figure, BW_AXIS_Y, 0, NULL);
  bw_table_add_column (result->table, model->parameters[self->sweep.parameter].name,
                       model->parameters[self->sweep.parameter].symbol);
  bw_table_add_column (result->table, "speed", _ ("speed"));
  bw_table_add_column (result->table, "error", _ ("error"));
  bw_table_add_column (result->table, "kind", _ ("type"));
  bw_json_begin_array (result->json, "fronts");
  for (guint k = 0; k < self->count; k++)
    {
      const BwFront *front = self->fronts[k];

      bw_layer_add_point (line, value_at (self, k), speed_of (self, k));
      if (front == NULL)
        {
          bw_result_stop (result, BW_STATUS_UNDEFINED, NULL);
          continue;
        }
      report (front, result);
      bw_json_begin_object (result->json, NULL);
      bw_json_number (result->json, "value", value_at (self, k));
      write_front (front, model, result->json);
      bw_json_end (result->json);
      bw_table_add_numbers (result->table, (double[]){ value_at (self, k), front->speed, front->error }, 3);
      bw_table_add_text (result->table, front->profile != NULL ? kinds[front->kind].name : NULL);
      if (front->profile != NULL)
        bw_figure_add_marker (result->figure, value_at (self, k), front->speed,
                              BW_STYLE (.label = _ (kinds[front->kind].label), .color = front->kind,
                                        .shape = (BwShape) front->kind, .size = 0.7));
    }
  bw_json_end (result->json);
  show_reversals (self, result);
}

static gboolean
applies (const BwModel *model, GError **error)
{
  return bw_require_steady_space (model, error)
         && bw_require (!model->uses_position,
                        _ ("A front needs a model that is the same everywhere, but an equation uses x"), error)
         && bw_require (!bw_model_takes_means (model),
                        _ ("An endless line has no mean, so a model with mean(…) has no front"), error);
}

static BwResult *
run (const BwInput *input, const BwJob *job, GError **error)
{
  g_autoptr (BwSystem) system = bw_input_new_system (input);
  g_autoptr (BwKernel) endless = bw_front_new_kernel (system);
  BwResult *result = bw_input_new_result (input);

  result->figure = bw_figure_new (_ ("Travelling front"));
  if (bw_settings_has (input->settings, "vary"))
    {
      const guint count = (guint) bw_settings_get_integer (input->settings, "steps");
      g_autofree BwFront **fronts = g_new0 (BwFront *, count);
      Sweep sweep = { .input = input,
                      .endless = endless,
                      .sweep = bw_settings_get_sweep (input->settings, "vary"),
                      .count = count,
                      .fronts = fronts,
                      .job = job };

      bw_job_for_each (job, count, compute_item, &sweep);
      if (!bw_job_is_cancelled (job))
        show_sweep (&sweep, result);
      for (guint k = 0; k < count; k++)
        bw_front_free (fronts[k]);
      return result;
    }

  g_autoptr (BwFront) front = bw_front_compute (system, endless, job);

  report (front, result);
  write_front (front, input->model, result->json);
  bw_figure_set_axis (result->figure, BW_AXIS_X, &(BwAxis){ .label = "x − ct", .tight = TRUE });
  bw_figure_set_axis (result->figure, BW_AXIS_Y,
                      &(BwAxis){ .label = input->model->n_listed == 1 ? input->model->states->symbol : NULL });
  if (front->profile != NULL)
    show_profile (front, input->model, result);
  else if (!isnan (front->sides.linear_speed))
    bw_result_add_finding (result,
                           _ ("A rare invader spreads at the speed %s. A front that is pushed would be faster."),
                           bw_number_rounded (front->sides.linear_speed, 6).text);
  return result;
}

const BwAnalysis bw_analysis_front = {
  .name = "front",
  .title = N_ ("Travelling front"),
  .help = N_ ("The front that the step in the initial values becomes on an endless line. Its speed is positive "
              "where the left state advances. With a sweep it shows the speed against that parameter."),
  .specs = specs,
  .flags = BW_ANALYSIS_OPTIONAL_SWEEP | BW_ANALYSIS_IGNORES_SWEPT | BW_ANALYSIS_TAKES_SPATIAL_MAPS,
  .applies = applies,
  .run = run,
};
