#include "analysis/time/bw-raster.h"
#include "base/bw-number.h"
#include "kernel/bw-sizes.h"
#include "numerics/time/bw-attractors.h"

#include <math.h>

#define MOST_ATTRACTORS 12
/* How far an attractor may move from one value of a parameter to the next, in units of bw_footprint_distance (). */
#define DRIFT 30

static const BwSettingSpec specs[] = {
  { "x-state", BW_SETTING_STATE, N_ ("Across"), N_ ("The state whose initial value runs across") },
  { "x-range", BW_SETTING_RANGE, N_ ("Range across"), N_ ("The initial values across") },
  { "y-state", BW_SETTING_STATE, N_ ("Up"), N_ ("The state whose initial value runs up") },
  { "y-range", BW_SETTING_RANGE, N_ ("Range up"), N_ ("The initial values up") },
  { "vary", BW_SETTING_SWEEP, N_ ("Sweep"), N_ ("A parameter to run across, in place of a state") },
  BW_SPEC_STEPS (BW_MAX_PLANE_SIDE, NULL),
  BW_SPEC_TIME,
  BW_SPEC_TOLERANCE,
  BW_SPEC_GRID,
  { NULL },
};

typedef struct
{
  guint index;
  gboolean is_parameter;
  double lo, hi;
  const char *name, *symbol;
} Axis;

typedef struct
{
  BwRaster parent;
  Axis x, y;
  double scales[BW_TRACKED_STATES];
  guint n_tracked;
  gint8 *fates;
  float *extents; /* [cell][state][low, high] */
} Basins;

static gboolean
applies (const BwModel *model, GError **error)
{
  return bw_require (model->n_listed >= 2 || model->n_parameters > 0,
                     _ ("This view needs two states, or a state and a parameter"), error);
}

/* A state without a range is looked at up to a few times its start, and a population only from zero. */
static void
default_range (BwSettings *settings, BwSystem *system, const char *key, guint state)
{
  const BwModel *model = bw_system_get_model (system);
  g_autofree double *start = g_new (double, model->n_states);
  double lo, hi;

  if (bw_settings_has (settings, key))
    return;
  bw_system_state_range (system, state, &lo, &hi);
  if (!model->states[state].has_range)
    {
      g_autofree double *sizes = bw_system_find_sizes (system);
      g_autofree gboolean *populations = bw_system_find_populations (system, NULL, 0);

      hi = sizes[state] / 2;
      lo = populations[state] ? 0 : -hi;
    }
  /* Most of a map's range escapes at once, so it is looked at within a power of ten of the start. */
  bw_system_initial (system, start);
  if (model->dynamics->tick > 0 && start[state] > fmax (lo, 0) && start[state] < hi)
    {
      const double reach = 2 * pow (10, ceil (log10 (start[state] / 1.99)));

      lo = fmax (lo, -reach);
      hi = fmin (hi, reach);
    }
  bw_settings_set_range (settings, key, lo, hi);
}

static void
defaults (BwSettings *settings, BwSystem *system)
{
  const BwModel *model = bw_system_get_model (system);

  if (model->n_listed == 1)
    bw_settings_default_sweep (settings, "vary");
  if (!bw_settings_has (settings, "vary"))
    {
      bw_settings_default_index (settings, "x-state",
                                 bw_settings_has (settings, "y-state")
                                     && bw_settings_get_index (settings, "y-state") == 0);
      bw_settings_default_index (settings, "y-state", bw_settings_get_index (settings, "x-state") == 0);
      default_range (settings, system, "x-range", bw_settings_get_index (settings, "x-state"));
    }
  bw_settings_default_index (settings, "y-state", 0);
  default_range (settings, system, "y-range", bw_settings_get_index (settings, "y-state"));
  bw_settings_default_number (settings, "steps", bw_run_get_habits (model)->plane_side);
  bw_settings_default_number (settings, "tolerance", BW_BATCH_TOLERANCE);
}

/* The middle of a cell: the ranges' edges are often invariant, or outside the model. */
static double
axis_value (const Axis *axis, guint index, guint side)
{
  return axis->lo + (axis->hi - axis->lo) * (index + 0.5) / side;
}

static void
place (const BwRaster *raster, guint cell, double *parameters, double *start)
{
  const Basins *basins = (const Basins *) raster;

  double *across = basins->x.is_parameter ? parameters : start;

  across[basins->x.index] = axis_value (&basins->x, cell % raster->side, raster->side);
  start[basins->y.index] = axis_value (&basins->y, cell / raster->side, raster->side);
}

static gboolean
done (BwRaster *raster, guint cell, const BwLongTerm *late_run)
{
  Basins *basins = (Basins *) raster;
  float *out = basins->extents + (gsize) cell * basins->n_tracked * 2;
  BwFootprint footprint = { 0 };

  basins->fates[cell] = (gint8) bw_footprint_take (late_run, basins->scales, &footprint);
  for (guint i = 0; i < footprint.n_states; i++)
    {
      *out++ = (float) footprint.extents[i].lo;
      *out++ = (float) footprint.extents[i].hi;
    }
  return basins->fates[cell] != BW_FATE_UNDECIDED;
}

static BwFootprint
footprint_of (const Basins *basins, guint cell)
{
  const float *in = basins->extents + (gsize) cell * basins->n_tracked * 2;
  BwFootprint footprint = { basins->n_tracked };

  for (gsize i = 0; i < basins->n_tracked; i++)
    footprint.extents[i] = (BwExtent){ in[2 * i], in[2 * i + 1] };
  return footprint;
}

/* Along a parameter the attractors move, so a new one continues the nearest that this column has not yet met. */
static int
continued_attractor (const Basins *basins, const GArray *known, const gboolean *met, const BwFootprint *footprint)
{
  double reach = DRIFT;
  int nearest = -1;

  for (guint k = 0; basins->x.is_parameter && k < known->len; k++)
    {
      const double distance =
          bw_footprint_distance (&g_array_index (known, BwFootprint, k), footprint, basins->scales);

      if (!met[k] && distance < reach)
        {
          reach = distance;
          nearest = (int) k;
        }
    }
  return nearest;
}

/* Column by column, in one thread, so that the numbering is always the same. Past the most, all share one label. */
static void
sort_cells (const Basins *basins, guint stride, GArray *known, double *labels)
{
  const guint side = basins->parent.side;

  for (guint column = 0; column < side; column += stride)
    {
      gboolean met[MOST_ATTRACTORS] = { FALSE };

      for (guint cell = column; cell < side * side; cell += stride * side)
        {
          const BwFootprint footprint = footprint_of (basins, cell);
          int label;

          labels[cell] = basins->fates[cell];
          if (basins->fates[cell] < 0)
            continue;
          label = bw_footprint_find (known, &footprint, basins->scales, 1);
          if (label < 0)
            label = continued_attractor (basins, known, met, &footprint);
          if (label < 0 && known->len < MOST_ATTRACTORS)
            label = (int) g_array_append_vals (known, &footprint, 1)->len - 1;
          labels[cell] = label < 0 ? MOST_ATTRACTORS : label;
          if (label < 0 || met[label])
            continue;
          met[label] = TRUE;
          if (basins->x.is_parameter)
            g_array_index (known, BwFootprint, label) = footprint;
        }
    }
  /* An attractor that moves is described by all the ground that it covers. */
  for (guint row = 0; basins->x.is_parameter && row < side; row += stride)
    for (guint cell = row * side; cell < (row + 1) * side; cell += stride)
      for (guint i = 0; labels[cell] >= 0 && labels[cell] < known->len && i < basins->n_tracked; i++)
        {
          BwExtent *whole = &g_array_index (known, BwFootprint, (guint) labels[cell]).extents[i];
          const BwExtent own = footprint_of (basins, cell).extents[i];

          *whole = (BwExtent){ fmin (whole->lo, own.lo), fmax (whole->hi, own.hi) };
        }
}

static char *
describe (const Basins *basins, const BwFootprint *footprint, guint number)
{
  const guint state = basins->y.index < basins->n_tracked ? basins->y.index : 0;
  const char *symbol = basins->parent.input->model->states[state].symbol;
  const BwExtent extent = footprint->extents[state];

  if (bw_footprint_is_point (footprint, basins->scales))
    return g_strdup_printf (
        _ ("%u: rest at %s = %s"), number, symbol,
        bw_number_rounded (fabs (extent.hi) < 1e-4 * basins->scales[state] ? 0 : extent.hi, 3).text);
  return g_strdup_printf (_ ("%u: %s from %s to %s"), number, symbol, bw_number_rounded (extent.lo, 3).text,
                          bw_number_rounded (extent.hi, 3).text);
}

static void
set_axis (BwFigure *figure, BwAxisId id, const Axis *axis)
{
  g_autofree char *label =
      axis->is_parameter ? g_strdup (axis->symbol) : g_strdup_printf (_ ("initial %s"), axis->symbol);

  bw_figure_set_axis (figure, id,
                      &(BwAxis){ .label = label,
                                 .lo = axis->lo,
                                 .hi = axis->hi,
                                 .bind = axis->is_parameter ? BW_BIND_PARAMETER : BW_BIND_STATE,
                                 .name = axis->name });
}

static BwFigure *
draw (const Basins *basins, guint stride, const GArray *known, const double *labels)
{
  const guint side = basins->parent.side;
  BwFigure *figure = bw_figure_new (_ ("Basins of attraction"));
  g_autoptr (GPtrArray) names = g_ptr_array_new_with_free_func (g_free);
  g_autofree double *values = g_new (double, (gsize) side *side);
  BwCategory categories[MOST_ATTRACTORS + 3] = {
    [MOST_ATTRACTORS] = { _ ("others"), MOST_ATTRACTORS },
    { _ ("diverged"), BW_COLOR_PAPER },
    { _ ("undecided"), BW_COLOR_MUTED },
  };

  for (guint k = 0; k < known->len; k++)
    {
      const BwFootprint *footprint = &g_array_index (known, BwFootprint, k);

      g_ptr_array_add (names, describe (basins, footprint, k + 1));
      categories[k] = (BwCategory){ g_ptr_array_index (names, k), (int) k };
      if (!basins->x.is_parameter && MAX (basins->x.index, basins->y.index) < basins->n_tracked
          && bw_footprint_is_point (footprint, basins->scales))
        bw_figure_add_marker (figure, footprint->extents[basins->x.index].hi,
                              footprint->extents[basins->y.index].hi,
                              BW_STYLE (.color = BW_COLOR_INK, .hover = categories[k].label));
    }
  for (guint cell = 0; cell < side * side; cell++)
    {
      const double label = labels[bw_raster_source (&basins->parent, cell, stride)];

      values[cell] = label < 0 ? MOST_ATTRACTORS - label : label;
    }
  bw_figure_add_heatmap (figure, &(BwHeatmap){ .values = values,
                                               .columns = side,
                                               .rows = side,
                                               .x0 = basins->x.lo,
                                               .x1 = basins->x.hi,
                                               .y0 = basins->y.lo,
                                               .y1 = basins->y.hi,
                                               .edges = TRUE,
                                               .categories = categories,
                                               .category_count = G_N_ELEMENTS (categories),
                                               .opacity = 0.75 });
  set_axis (figure, BW_AXIS_X, &basins->x);
  set_axis (figure, BW_AXIS_Y, &basins->y);
  return figure;
}

static void
write_axis (BwResult *result, const char *key, const Axis *axis, guint side)
{
  g_autofree double *values = g_new (double, side);

  for (guint i = 0; i < side; i++)
    values[i] = axis_value (axis, i, side);
  bw_json_begin_object (result->json, key);
  bw_json_string (result->json, axis->is_parameter ? "parameter" : "state", axis->name);
  bw_json_numbers (result->json, "values", values, side, 1);
  bw_json_end (result->json);
  bw_table_add_column (result->table, axis->name, axis->symbol);
}

static void
write_attractor (const Basins *basins, BwJson *json, const BwFootprint *footprint, double share)
{
  bw_json_begin_object (json, NULL);
  if (!basins->x.is_parameter)
    bw_json_string (json, "type", bw_footprint_is_point (footprint, basins->scales) ? "steady" : "oscillating");
  bw_json_number (json, "share", share);
  for (guint end = 0; end < 2; end++)
    {
      bw_json_begin_object (json, end == 0 ? "min" : "max");
      for (guint i = 0; i < basins->n_tracked; i++)
        bw_json_number (json, basins->parent.input->model->states[i].name,
                        end == 0 ? footprint->extents[i].lo : footprint->extents[i].hi);
      bw_json_end (json);
    }
  bw_json_end (json);
}

static void
write_numbers (const Basins *basins, BwResult *result, const GArray *known, const double *labels)
{
  const guint side = basins->parent.side;
  double counts[MOST_ATTRACTORS + 3] = { 0 }, *share = counts - BW_FATE_UNDECIDED;

  write_axis (result, "x", &basins->x, side);
  write_axis (result, "y", &basins->y, side);
  bw_table_add_column (result->table, "attractor", _ ("attractor"));
  for (guint cell = 0; cell < side * side; cell++)
    {
      share[(int) labels[cell]]++;
      bw_table_add_numbers (
          result->table,
          (double[]){ axis_value (&basins->x, cell % side, side), axis_value (&basins->y, cell / side, side) }, 2);
      if (labels[cell] < 0)
        bw_table_add_text (result->table, labels[cell] == BW_FATE_DIVERGED ? "diverged" : "undecided");
      else
        bw_table_add_number (result->table, labels[cell] + 1);
    }
  bw_json_begin_array (result->json, "attractors");
  for (guint k = 0; k < known->len; k++)
    write_attractor (basins, result->json, &g_array_index (known, BwFootprint, k), share[k] / side / side);
  bw_json_end (result->json);
  bw_raster_write (&basins->parent, result->json, "attractor", labels);
  if (share[MOST_ATTRACTORS] > 0)
    bw_result_stop (result, BW_STATUS_UNRESOLVED,
                    _ ("The runs end in too many different places to be basins: they may not have settled, or the "
                       "model may conserve something."));
  if (20 * share[BW_FATE_UNDECIDED] > side * side)
    bw_result_add_notice (
        result, _ ("%u%% of the runs were too short to judge. A longer duration would settle more of them."),
        (guint) lround (100 * share[BW_FATE_UNDECIDED] / side / side));
}

static BwResult *
present (BwRaster *raster, guint stride, const BwJob *job)
{
  const Basins *basins = (const Basins *) raster;
  g_autoptr (GArray) known = g_array_new (FALSE, FALSE, sizeof (BwFootprint));
  g_autofree double *labels = g_new (double, (gsize) raster->side * raster->side);
  BwResult *result = bw_input_new_result (raster->input);

  sort_cells (basins, stride, known, labels);
  result->figure = draw (basins, stride, known, labels);
  if (stride == 1)
    write_numbers (basins, result, known, labels);
  return result;
}

static Axis
state_axis (const BwInput *input, const char *state_key, const char *range_key)
{
  const guint state = bw_settings_get_index (input->settings, state_key);
  Axis axis = { state, FALSE, 0, 1, input->model->states[state].name, input->model->states[state].symbol };

  bw_settings_get_range (input->settings, range_key, &axis.lo, &axis.hi);
  return axis;
}

static BwResult *
run (const BwInput *input, const BwJob *job, GError **error)
{
  const BwModel *model = input->model;
  const BwRunHabits *habits = bw_run_get_habits (model);
  g_autoptr (BwSystem) system = bw_input_new_system (input);
  g_autofree double *sizes = bw_system_find_sizes (system);
  BwBatch batch = { .transient = 0.5, .keep = habits->basin_keep, .track = TRUE, .sets_start = TRUE };
  const BwRunOptions options = bw_time_view_batch_options (input, habits->plane_length, &batch);
  Basins basins = { .parent = { .input = input,
                                .side = bw_time_view_steps (input, 6),
                                .place = place,
                                .done = done,
                                .present = present },
                    .x = state_axis (input, "x-state", "x-range"),
                    .y = state_axis (input, "y-state", "y-range"),
                    .n_tracked = MIN (model->n_listed, BW_TRACKED_STATES) };
  const gsize total = (gsize) basins.parent.side * basins.parent.side;
  g_autofree gint8 *fates = g_new0 (gint8, total);
  g_autofree float *extents = g_new0 (float, total *basins.n_tracked * 2);

  if (bw_settings_has (input->settings, "vary"))
    {
      const BwSweep sweep = bw_settings_get_sweep (input->settings, "vary");

      basins.x = (Axis){ sweep.parameter,
                         TRUE,
                         sweep.lo,
                         sweep.hi,
                         model->parameters[sweep.parameter].name,
                         model->parameters[sweep.parameter].symbol };
    }
  else if (basins.x.index == basins.y.index)
    {
      g_set_error_literal (error, BW_ERROR, BW_ERROR_VALUE, _ ("The two axes must show different states"));
      return NULL;
    }
  basins.fates = fates;
  basins.extents = extents;
  for (guint i = 0; i < basins.n_tracked; i++)
    basins.scales[i] = sizes[i] / 10;
  return bw_raster_run (&basins.parent, &options, batch, job);
}

const BwAnalysis bw_analysis_basins = {
  .name = "basins",
  .title = N_ ("Basins of attraction"),
  .help = N_ ("The attractor that is reached from each pair of initial values, or for a model with one state, from "
              "each initial value as a parameter changes. Every run starts from a constant history, uniform in "
              "space. Attractors are told apart by the range that each state covers."),
  .specs = specs,
  .flags = BW_ANALYSIS_IGNORES_SWEPT | BW_ANALYSIS_HAS_DRAFT | BW_ANALYSIS_OPTIONAL_SWEEP,
  .applies = applies,
  .defaults = defaults,
  .run = run,
};
