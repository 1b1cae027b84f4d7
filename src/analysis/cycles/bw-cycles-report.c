#include "analysis/cycles/bw-cycles-study.h"
#include "analysis/steady/bw-steady.h"
#include "structure/bw-interval.h"

#include <math.h>

static const char *
stability_name (BwStability stability)
{
  static const char *const names[] = { "stable", "unstable", "critical", "unknown" };
  return names[stability];
}

static void
write_extremes (BwJson *json, const BwModel *model, const double *min, const double *max)
{
  bw_json_state (json, "min", model, min);
  bw_json_state (json, "max", model, max);
}

static void
write_mode (BwJson *json, const BwModel *model, guint mode)
{
  if (model->space->has_domain)
    bw_json_number (json, "mode", mode);
}

void
bw_cycles_write_orbit (BwJson *json, const BwModel *model, const BwOrbit *orbit)
{
  const BwFloquet *floquet = orbit->floquet;

  bw_json_number (json, "value", orbit->value);
  bw_json_number (json, "period", orbit->period);
  write_extremes (json, model, orbit->min, orbit->max);
  if (model->space->has_domain)
    bw_json_boolean (json, "homogeneous", orbit->is_homogeneous);
  bw_json_string (json, "stability", stability_name (floquet->stability));
  bw_json_number (json, "unstable", floquet->stability == BW_STABILITY_UNKNOWN ? NAN : floquet->n_unstable);
  bw_json_boolean (json, "counted", floquet->complete);
  bw_json_number (json, "error", floquet->error);
  bw_json_begin_array (json, "multipliers");
  for (guint i = 0; i < floquet->multipliers->len; i++)
    {
      const BwRoot *root = &g_array_index (floquet->multipliers, BwRoot, i);

      bw_json_begin_object (json, NULL);
      bw_json_number (json, "re", creal (root->value));
      bw_json_number (json, "im", cimag (root->value));
      if (orbit->cycle != NULL)
        write_mode (json, model, root->mode);
      bw_json_end (json);
    }
  bw_json_end (json);
}

static void
write_by_state (BwJson *json, const char *key, const BwModel *model, const BwCycleBranch *branch, gboolean greatest,
                double *column)
{
  bw_json_begin_object (json, key);
  for (guint a = 0; a < model->n_listed; a++)
    {
      for (guint i = 0; i < branch->outlines->len; i++)
        {
          const BwCycleOutline *outline = bw_cycle_branch_outline (branch, i);
          column[i] = greatest ? outline->max[a] : outline->min[a];
        }
      bw_json_numbers (json, model->states[a].name, column, branch->outlines->len, 1);
    }
  bw_json_end (json);
}

static void
write_outlines (BwJson *json, const BwModel *model, const BwCycleBranch *branch)
{
  guint count = branch->outlines->len;
  g_autofree double *columns = g_new (double, 3 * count);

  for (guint i = 0; i < count; i++)
    {
      const BwCycleOutline *outline = bw_cycle_branch_outline (branch, i);

      columns[3 * i] = outline->value;
      columns[3 * i + 1] = outline->period;
      columns[3 * i + 2] = outline->error;
    }
  bw_json_numbers (json, "values", columns, count, 3);
  bw_json_numbers (json, "periods", columns + 1, count, 3);
  bw_json_numbers (json, "errors", columns + 2, count, 3);
  write_by_state (json, "min", model, branch, FALSE, columns);
  write_by_state (json, "max", model, branch, TRUE, columns);
}

guint
bw_cycles_stretch_end (const BwCycleBranch *branch, guint first)
{
  guint last = first + 1;

  while (last + 1 < branch->outlines->len
         && bw_cycle_branch_outline (branch, last)->stability == bw_cycle_branch_outline (branch, first)->stability)
    last++;
  return last;
}

static void
write_branch (BwJson *json, const BwModel *model, const BwCycleBranch *branch)
{
  bw_json_begin_object (json, NULL);
  bw_json_number (json, "from", bw_cycle_branch_end (branch, 0)->value);
  bw_json_number (json, "to", bw_cycle_branch_end (branch, 1)->value);
  bw_json_string (json, "start", bw_cycle_end_name (branch->ends[0]));
  bw_json_string (json, "end", bw_cycle_end_name (branch->ends[1]));
  for (guint end = 0; end < 2; end++)
    if (branch->ends[end] == BW_CYCLE_END_FAILED)
      bw_json_string (json, end == 0 ? "start_reason" : "reason", bw_status_name (branch->reasons[end]));
  bw_json_string (json, "origin", bw_cycle_origin_name (branch->origin));
  bw_json_number (json, "doublings", branch->doublings);
  bw_json_boolean (json, "closed", branch->closed);
  write_mode (json, model, branch->mode);
  if (model->space->wraps)
    bw_json_boolean (json, "travelling", branch->travels);
  bw_json_begin_array (json, "stretches");
  for (guint first = 0, last; first + 1 < branch->outlines->len; first = last)
    {
      last = bw_cycles_stretch_end (branch, first);
      bw_json_begin_object (json, NULL);
      bw_json_number (json, "from", bw_cycle_branch_outline (branch, first)->value);
      bw_json_number (json, "to", bw_cycle_branch_outline (branch, last)->value);
      bw_json_number (json, "first", first);
      bw_json_number (json, "last", last);
      bw_json_string (json, "stability", stability_name (bw_cycle_branch_outline (branch, first)->stability));
      bw_json_end (json);
    }
  bw_json_end (json);
  write_outlines (json, model, branch);
  bw_json_end (json);
}

static void
write_points (BwJson *json, const BwModel *model, const BwCycleBranch *branch, guint index)
{
  for (guint i = 0; i < branch->points->len; i++)
    {
      const BwCyclePoint *point = &g_array_index (branch->points, BwCyclePoint, i);
      const BwCycleOutline *outline = bw_cycle_branch_outline (branch, point->outline);

      bw_json_begin_object (json, NULL);
      bw_json_string (json, "type", bw_cycle_point_name (point->type));
      bw_json_number (json, "value", outline->value);
      bw_json_number (json, "period", outline->period);
      if (point->cycle != NULL)
        write_mode (json, model, point->mode);
      if (point->type == BW_CYCLE_TORUS)
        bw_json_number (json, "theta", point->theta);
      write_extremes (json, model, outline->min, outline->max);
      bw_json_number (json, "error", point->error);
      bw_json_number (json, "branch", index);
      bw_json_end (json);
    }
}

static void
write_at (BwJson *json, const BwModel *model, const GArray *orbits, double value)
{
  for (guint i = 0; i < orbits->len; i++)
    {
      const BwOrbit *orbit = &g_array_index (orbits, BwOrbit, i);

      if (orbit->value != value)
        continue;
      bw_json_begin_object (json, NULL);
      bw_cycles_write_orbit (json, model, orbit);
      bw_json_number (json, "branch", orbit->branch);
      bw_json_end (json);
    }
}

static void
write_unfollowed (BwJson *json, const BwCyclesStudy *study)
{
  bw_json_begin_array (json, "not_followed");
  for (guint i = 0; i < study->equilibria->points->len; i++)
    {
      const BwSpecial *point = g_ptr_array_index (study->equilibria->points, i);

      if ((point->type != BW_SPECIAL_HOPF && point->type != BW_SPECIAL_FLIP)
          || (point->interior && point->mode <= study->modes))
        continue;
      bw_json_begin_object (json, NULL);
      bw_json_string (json, "type", bw_special_type_name (point->type));
      bw_json_number (json, "value", point->value);
      write_mode (json, study->input->model, point->mode);
      bw_json_string (json, "reason", point->negative ? "negative" : point->interior ? "spatial" : "edge");
      bw_json_end (json);
    }
  bw_json_end (json);
}

static void
write_json (const BwCyclesStudy *study, BwJson *json)
{
  const GPtrArray *branches = study->branches;
  g_autoptr (GArray) orbits = bw_cycles_list_orbits (study);
  guint n_at;
  const double *at = bw_settings_get_numbers (study->input->settings, "at", &n_at);

  bw_json_string (json, "parameter", study->parameter->name);
  bw_json_begin_array (json, "points");
  for (guint i = 0; i < branches->len; i++)
    write_points (json, study->input->model, g_ptr_array_index (branches, i), i);
  bw_json_end (json);
  bw_json_begin_array (json, "at");
  for (guint i = 0; i < n_at; i++)
    {
      guint first = 0;

      while (at[first] != at[i])
        first++;
      if (first == i)
        write_at (json, study->input->model, orbits, at[i]);
    }
  bw_json_end (json);
  bw_json_begin_array (json, "branches");
  for (guint i = 0; i < branches->len; i++)
    write_branch (json, study->input->model, g_ptr_array_index (branches, i));
  bw_json_end (json);
  write_unfollowed (json, study);
  bw_json_begin_array (json, "no_attractor");
  for (guint i = 0; i < study->gaps->len; i++)
    {
      bw_json_begin_object (json, NULL);
      bw_json_number (json, "from", g_array_index (study->gaps, BwInterval, i).lo);
      bw_json_number (json, "to", g_array_index (study->gaps, BwInterval, i).hi);
      bw_json_end (json);
    }
  bw_json_end (json);
  bw_totals_write (study->equilibria->totals, study->input->model, json);
}

static void
add_orbit_columns (BwTable *table, const BwCyclesStudy *study)
{
  const BwModel *model = study->input->model;

  bw_table_add_column (table, "branch", _ ("Branch"));
  bw_table_add_column (table, study->parameter->name, study->parameter->symbol);
  bw_table_add_column (table, "period", _ ("Period"));
  for (guint i = 0; i < 2 * model->n_listed; i++)
    {
      const BwState *state = &model->states[i / 2];
      g_autofree char *name = g_strconcat (i % 2 == 0 ? "min_" : "max_", state->name, NULL);
      g_autofree char *label = g_strdup_printf (i % 2 == 0 ? _ ("min %s") : _ ("max %s"), state->symbol);

      bw_table_add_column (table, name, label);
    }
}

static void
add_orbit_cells (BwTable *table, const BwModel *model, guint branch, const BwCycleOutline *outline)
{
  bw_table_add_numbers (table, (const double[]){ branch, outline->value, outline->period }, 3);
  for (guint a = 0; a < model->n_listed; a++)
    bw_table_add_numbers (table, (const double[]){ outline->min[a], outline->max[a] }, 2);
}

static void
fill_table (const BwCyclesStudy *study, BwTable *table)
{
  add_orbit_columns (table, study);
  bw_table_add_column (table, "stability", _ ("Stability"));
  bw_table_add_column (table, "unstable", _ ("Unstable multipliers"));
  bw_table_add_column (table, "error", _ ("Error"));
  if (study->modes > 0)
    bw_table_add_column (table, "mode", _ ("Mode"));
  for (guint i = 0; i < study->branches->len; i++)
    {
      const BwCycleBranch *branch = g_ptr_array_index (study->branches, i);

      for (guint k = 0; k < branch->outlines->len; k++)
        {
          const BwCycleOutline *outline = bw_cycle_branch_outline (branch, k);

          add_orbit_cells (table, study->input->model, i, outline);
          bw_table_add_text (table, stability_name (outline->stability));
          bw_table_add_number (table, outline->n_unstable >= 0 ? outline->n_unstable : NAN);
          bw_table_add_number (table, outline->error);
          if (study->modes > 0)
            bw_table_add_number (table, branch->mode);
        }
    }
}

static BwTable *
points_table (const BwCyclesStudy *study)
{
  const BwModel *model = study->input->model;
  BwTable *table = bw_table_new ();

  bw_table_add_column (table, "type", _ ("Type"));
  add_orbit_columns (table, study);
  bw_table_add_column (table, "theta", "θ");
  if (model->space->has_domain)
    bw_table_add_column (table, "mode", _ ("Mode"));
  for (guint i = 0; i < study->branches->len; i++)
    {
      const BwCycleBranch *branch = g_ptr_array_index (study->branches, i);

      for (guint k = 0; k < branch->points->len; k++)
        {
          const BwCyclePoint *point = &g_array_index (branch->points, BwCyclePoint, k);

          bw_table_add_text (table, bw_cycle_point_describe (point->type));
          add_orbit_cells (table, model, i, bw_cycle_branch_outline (branch, point->outline));
          bw_table_add_number (table, point->type == BW_CYCLE_TORUS ? point->theta : NAN);
          if (model->space->has_domain)
            bw_table_add_number (table, point->cycle != NULL ? (double) point->mode : NAN);
        }
    }
  return table;
}

void
bw_cycles_report (const BwCyclesStudy *study, BwResult *result)
{
  if (result->json != NULL)
    write_json (study, result->json);
  if (result->table != NULL)
    fill_table (study, result->table);
  result->points = points_table (study);
}
