#include "analysis/cycles/bw-cycles-study.h"

#include "numerics/cycles/bw-cycle-gaps.h"

#include <math.h>

/* Of the progress. Waves take far longer than the rest. */
#define EQUILIBRIA_SHARE 0.1
#define WAVES_SHARE 0.9

#define SAME_ORBIT 10 /* tolerances: the most that a wave is allowed on its finest mesh */

gboolean
bw_cycles_can_vary_in_space (const BwModel *model)
{
  return model->space->has_domain && !model->has_events && !model->uses_time && !bw_model_is_seasonal (model);
}

static GPtrArray *
join_branches (const GPtrArray *homogeneous, const BwWaveSet *waves)
{
  GPtrArray *branches = g_ptr_array_new ();

  for (guint i = 0; i < homogeneous->len; i++)
    g_ptr_array_add (branches, g_ptr_array_index (homogeneous, i));
  for (guint i = 0; waves != NULL && i < waves->branches->len; i++)
    g_ptr_array_add (branches, ((const BwWaveBranch *) g_ptr_array_index (waves->branches, i))->course);
  return branches;
}

static void
publish (const BwCyclesStudy *whole, const GPtrArray *homogeneous, const BwWaveSet *waves)
{
  g_autoptr (GPtrArray) branches = join_branches (homogeneous, waves);
  BwCyclesStudy study = *whole;
  BwResult *partial = bw_input_new_result (study.input);

  study.branches = branches;
  study.patterns = waves != NULL ? waves->patterns : NULL;
  partial->figure = bw_cycles_figure (&study);
  bw_input_publish (study.input, partial);
}

static void
publish_cycles (const BwCycles *so_far, gpointer study)
{
  publish (study, so_far->branches, NULL);
}

static void
publish_waves (const BwWaveSet *so_far, gpointer study)
{
  publish (study, ((const BwCyclesStudy *) study)->cycles->branches, so_far);
}

void
bw_cycles_study_init (BwCyclesStudy *study, const BwInput *input)
{
  const BwSettings *settings = input->settings;
  const BwSweep sweep = bw_settings_get_sweep (settings, "vary");
  const int doublings = bw_settings_get_integer (settings, "doublings");

  *study = (BwCyclesStudy){ .input = input,
                            .sweep = sweep,
                            .parameter = &input->model->parameters[sweep.parameter],
                            .has_modes = bw_require_uniform (input->model, NULL),
                            .options = { .tolerance = bw_settings_get_number (settings, "tolerance"),
                                         .doublings = doublings > 0 ? doublings : -1,
                                         .no_simulation = !bw_settings_get_boolean (settings, "simulation") },
                            .modes = bw_cycles_can_vary_in_space (input->model)
                                         ? (guint) bw_settings_get_integer (settings, "modes")
                                         : 0,
                            .born = NAN };
}

gboolean
bw_cycles_study_compute (BwCyclesStudy *study, gboolean publishes, const BwJob *job, GError **error)
{
  const double before_waves = study->modes > 0 ? 1 - WAVES_SHARE : 1;
  const BwJob first = bw_job_stage (job, 0, EQUILIBRIA_SHARE * before_waves),
              second = bw_job_stage (job, EQUILIBRIA_SHARE * before_waves, before_waves),
              third = bw_job_stage (job, before_waves, 1);
  g_autoptr (BwSystem) system = bw_input_new_system (study->input);
  BwCyclesOptions options = study->options;

  study->equilibria = study->has_modes ? bw_cycles_prepare (system, study->sweep, &first, error)
                                       : bw_branches_new_empty (system, study->sweep);
  if (study->equilibria == NULL)
    return FALSE;
  options.partial = publishes ? publish_cycles : NULL;
  options.partial_data = study;
  options.no_simulation |= !study->has_modes;

  /* Waves start from the crossings of higher modes, which only the full search finds. */
  options.samples_only &= study->modes == 0;
  study->cycles = bw_cycles_compute (system, study->equilibria, &options, &second);
  if (study->modes > 0 && !study->is_draft && !bw_job_is_cancelled (job))
    study->waves = bw_wave_set_compute (system, study->equilibria, study->cycles, &study->options,
                                        &(BwWaveOptions){ .modes = study->modes,
                                                          .has_modes = study->has_modes,
                                                          .born = study->born,
                                                          .partial = publishes ? publish_waves : NULL,
                                                          .partial_data = study },
                                        &third);
  study->is_cancelled = bw_job_is_cancelled (job);
  study->branches = join_branches (study->cycles->branches, study->waves);
  study->patterns = study->waves != NULL ? study->waves->patterns : NULL;
  study->gaps = bw_cycle_gaps_find (study->equilibria, study->patterns, study->branches,
                                    (BwInterval){ .lo = study->sweep.lo, .hi = study->sweep.hi });
  return TRUE;
}

void
bw_cycles_study_clear (BwCyclesStudy *study)
{
  g_clear_pointer (&study->branches, g_ptr_array_unref);
  g_clear_pointer (&study->gaps, g_array_unref);
  g_clear_pointer (&study->waves, bw_wave_set_free);
  g_clear_pointer (&study->cycles, bw_cycles_free);
  g_clear_pointer (&study->equilibria, bw_branches_free);
}

/* A branch that was followed from both ends, and failed from each, may have passed the same @orbit twice. */
static gboolean
is_listed (const BwCyclesStudy *study, const GArray *orbits, const BwOrbit *orbit)
{
  const BwCycleBranch *own = g_ptr_array_index (study->branches, orbit->branch);
  const double tolerance = SAME_ORBIT * study->options.tolerance;

  for (guint i = 0; i < orbits->len && own->ends[1] == BW_CYCLE_END_FAILED; i++)
    {
      const BwOrbit *other = &g_array_index (orbits, BwOrbit, i);
      const BwCycleBranch *branch = g_ptr_array_index (study->branches, other->branch);
      gboolean is_same = bw_cycle_branch_end (branch, 0)->value != bw_cycle_branch_end (own, 0)->value
                         && branch->mode == own->mode && branch->travels == own->travels
                         && other->value == orbit->value && fabs (other->period / orbit->period - 1) < tolerance;

      for (guint a = 0; a < orbit->wave->n_states && is_same; a++)
        is_same = fabs (other->min[a] - orbit->min[a]) + fabs (other->max[a] - orbit->max[a])
                  <= tolerance * fmax (orbit->max[a] - orbit->min[a], tolerance * study->waves->habitat->sizes[a]);
      if (is_same)
        return TRUE;
    }
  return FALSE;
}

GArray *
bw_cycles_list_orbits (const BwCyclesStudy *study)
{
  const guint n_homogeneous = study->cycles->branches->len;
  GArray *orbits = g_array_new (FALSE, FALSE, sizeof (BwOrbit));

  for (guint i = 0; i < n_homogeneous; i++)
    {
      const BwCycleBranch *branch = g_ptr_array_index (study->branches, i);

      for (guint k = 0; k < branch->samples->len; k++)
        {
          const BwCycleSample *sample = &g_array_index (branch->samples, BwCycleSample, k);
          BwOrbit orbit = { .branch = i,
                            .is_homogeneous = TRUE,
                            .value = bw_cycle_value (sample->cycle),
                            .period = bw_cycle_period (sample->cycle),
                            .cycle = sample->cycle,
                            .floquet = sample->floquet };

          bw_cycle_extremes (sample->cycle, orbit.min, orbit.max);
          g_array_append_val (orbits, orbit);
        }
    }
  for (guint i = n_homogeneous; i < study->branches->len; i++)
    {
      const BwWaveBranch *branch = g_ptr_array_index (study->waves->branches, i - n_homogeneous);

      for (guint k = 0; k < branch->samples->len; k++)
        {
          const BwWaveSample *sample = &g_array_index (branch->samples, BwWaveSample, k);
          BwOrbit orbit = { .branch = i,
                            .is_homogeneous = branch->course->mode == 0
                                              && bw_wave_is_uniform (sample->wave, study->waves->habitat->sizes,
                                                                     study->options.tolerance),
                            .value = bw_wave_value (sample->wave),
                            .period = bw_wave_period (sample->wave),
                            .wave = sample->wave,
                            .floquet = sample->floquet };

          bw_wave_extremes (sample->wave, orbit.min, orbit.max);
          if (!is_listed (study, orbits, &orbit))
            g_array_append_val (orbits, orbit);
        }
    }
  return orbits;
}
