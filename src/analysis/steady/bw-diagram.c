#include "analysis/steady/bw-diagram.h"

#include "analysis/steady/bw-mode-text.h"
#include "analysis/steady/bw-steady.h"
#include "base/bw-number.h"

#include <math.h>

/* A step along a branch that covers this share of the sweep is not on the way to infinity. */
#define GENTLE_STEP 0.002

static void
draw_stability (BwFigure *figure, const BwBranches *branches, guint state, BwStability stability)
{
  static const BwStyle styles[] = {
    [BW_STABILITY_STABLE] = { .label = N_ ("stable"), .color = BW_COLOR_STABLE, .dash = BW_DASH_SOLID },
    [BW_STABILITY_UNSTABLE] = { .label = N_ ("unstable"), .color = BW_COLOR_UNSTABLE, .dash = BW_DASH_DASHED },
    [BW_STABILITY_CRITICAL] = { .label = N_ ("neutral"), .color = BW_COLOR_INK, .dash = BW_DASH_DASH_DOT },
    [BW_STABILITY_UNKNOWN] = { .label = N_ ("stability unknown"), .color = BW_COLOR_MUTED, .dash = BW_DASH_DOTTED },
  };
  BwStyle style = styles[stability];
  style.label = _ (style.label);

  gsize n = branches->n_states;
  for (guint k = 0; k < branches->branches->len; k++)
    {
      const BwBranch *branch = g_ptr_array_index (branches->branches, k);
      for (guint first = 0, last = 0; first + 1 < branch->n_points; first = last)
        {
          while (last + 1 < branch->n_points && branch->stability[last] == branch->stability[first])
            last++;
          if (branch->stability[first] == stability && !branch->negative)
            bw_layer_add_points (bw_figure_add_line (figure, NULL, NULL, 0, &style), branch->values + first, 1,
                                 branch->states + first * n + state, n, last - first + 1);
        }
    }
}

/* A point that changes stability is large and carries its value; one on an unstable state is small, and grey if
 * that state lacks a population. There the oscillations, which a delay makes by the dozen, are left to the table.
 */
static void
draw_point (BwFigure *figure, const BwBranches *branches, guint index, const BwModel *model, guint state)
{
  const BwSpecial *point = g_ptr_array_index (branches->points, index);
  static const BwShape shapes[] = { [BW_SPECIAL_FOLD] = BW_SHAPE_CIRCLE,
                                    [BW_SPECIAL_BRANCH] = BW_SHAPE_SQUARE,
                                    [BW_SPECIAL_HOPF] = BW_SHAPE_DIAMOND,
                                    [BW_SPECIAL_FLIP] = BW_SHAPE_TRIANGLE_DOWN,
                                    [BW_SPECIAL_NEIMARK_SACKER] = BW_SHAPE_DIAMOND };
  g_autofree char *title = bw_special_title (point, model);
  gboolean leading = point->other_unstable == 0, plain_branch = point->type == BW_SPECIAL_BRANCH && !point->turing;

  if (!leading && !point->interior && point->type != BW_SPECIAL_FOLD && point->type != BW_SPECIAL_BRANCH)
    return;

  const gboolean minor = !leading && !point->interior;
  bw_figure_add_marker (figure, point->value, point->state[state],
                        BW_STYLE (.label = minor          ? _ ("other crossings")
                                           : plain_branch ? _ ("branch point")
                                                          : bw_special_describe (point),
                                  .color = minor ? BW_COLOR_MUTED : BW_COLOR_SPECIAL,
                                  .shape = point->turing ? BW_SHAPE_TRIANGLE : shapes[point->type],
                                  .size = leading ? 1.1 : 0.6,
                                  .text = leading ? bw_diagram_value (branches, point->value).text : NULL,
                                  .hover = title, .pick = "special", .pick_id = index));
}

/* Whole branches in one @style, which sets no limit of an axis. */
static void
draw_aside (BwFigure *figure, const GPtrArray *list, gboolean negative, guint n, guint state, BwStyle style)
{
  style.no_fit = TRUE;
  for (guint k = 0; k < list->len; k++)
    {
      const BwBranch *branch = g_ptr_array_index (list, k);
      if (branch->negative == negative)
        bw_layer_add_points (bw_figure_add_line (figure, NULL, NULL, 0, &style), branch->values, 1,
                             branch->states + state, n, branch->n_points);
    }
}

void
bw_diagram_draw (BwFigure *figure, const BwBranches *branches, const BwModel *model, guint state)
{
  draw_aside (figure, branches->branches, TRUE, branches->n_states, state,
              (BwStyle){ .label = _ ("negative"),
                         .color = BW_COLOR_MUTED,
                         .dash = BW_DASH_DOTTED,
                         .size = 0.7,
                         .opacity = 2 * BW_NEGATIVE_OPACITY });
  for (BwStability stability = BW_STABILITY_STABLE; stability <= BW_STABILITY_UNKNOWN; stability++)
    draw_stability (figure, branches, state, stability);
  draw_aside (figure, branches->lines, FALSE, branches->n_states, state,
              (BwStyle){ .label = _ ("not isolated"), .color = BW_COLOR_INK, .dash = BW_DASH_DASH_DOT });
  for (int leading = 1; leading >= 0; leading--)
    for (guint i = 0; i < branches->points->len; i++)
      {
        const BwSpecial *point = g_ptr_array_index (branches->points, i);
        if ((point->other_unstable == 0) == leading && !point->negative)
          draw_point (figure, branches, i, model, state);
      }
}

/* A state without a range may run off to infinity at one value. The axis then shows the rest. */
BwInterval
bw_diagram_limits (const BwBranches *branches, const BwModel *model, guint state)
{
  BwInterval all = BW_INTERVAL_EMPTY, gentle = BW_INTERVAL_EMPTY;
  for (guint k = 0; k < branches->branches->len && !model->states[state].has_range; k++)
    {
      const BwBranch *branch = g_ptr_array_index (branches->branches, k);
      for (guint i = 0; i < branch->n_points && !branch->negative; i++)
        {
          BwInterval u = bw_interval_point (branch->states[(gsize) i * branches->n_states + state]);
          all = bw_interval_join (all, u);
          if (i > 0
              && fabs (branch->values[i] - branch->values[i - 1]) > GENTLE_STEP * (branches->hi - branches->lo))
            gentle = bw_interval_join (gentle, u);
        }
    }

  double width = bw_interval_width (gentle), margin = 0.05 * width;
  if (!(width > 0 && bw_interval_width (all) > 5 * width))
    return (BwInterval){ 0 };
  return (BwInterval){ .lo = (all.lo < gentle.lo - width ? gentle.lo : all.lo) - margin,
                       .hi = (all.hi > gentle.hi + width ? gentle.hi : all.hi) + margin };
}

static void
write_branch (BwJson *json, const BwBranch *branch, const BwModel *model)
{
  g_autofree double *counts = g_new (double, branch->n_points);
  bw_json_begin_object (json, NULL);
  bw_json_numbers (json, "values", branch->values, branch->n_points, 1);
  bw_json_begin_object (json, "states");
  for (guint i = 0; i < model->n_listed; i++)
    bw_json_numbers (json, model->states[i].name, branch->states + i, branch->n_points, model->n_states);
  bw_json_end (json);

  bw_json_begin_array (json, "stable");
  for (guint i = 0; i < branch->n_points; i++)
    {
      counts[i] = branch->n_unstable[i] < 0 ? NAN : (double) branch->n_unstable[i];
      if (branch->stability[i] == BW_STABILITY_UNKNOWN)
        bw_json_string (json, NULL, NULL);
      else
        bw_json_boolean (json, NULL, branch->stability[i] == BW_STABILITY_STABLE);
    }
  bw_json_end (json);
  bw_json_numbers (json, "unstable", counts, branch->n_points, 1);
  bw_json_boolean (json, "negative", branch->negative);
  bw_json_begin_array (json, "ends");
  bw_json_string (json, NULL, bw_stop_name (branch->ends[0]));
  bw_json_string (json, NULL, bw_stop_name (branch->ends[1]));
  bw_json_end (json);
  bw_json_end (json);
}

/* Like the next, it writes nothing where there is no value. */
static void
write_number (BwJson *json, const char *key, double value)
{
  if (isfinite (value))
    bw_json_number (json, key, value);
}

static void
write_complex (BwJson *json, const char *key, double complex value)
{
  if (!isfinite (cabs (value)))
    return;
  bw_json_begin_object (json, key);
  bw_json_number (json, "re", creal (value));
  bw_json_number (json, "im", cimag (value));
  bw_json_end (json);
}

/* The one number that decides what is born at a point other than a Hopf point. */
static double
coefficient_of (const BwSpecial *point)
{
  if (point->type == BW_SPECIAL_HOPF
      || (point->form.criticality == BW_CRITICALITY_DEGENERATE && !point->form.resonance))
    return NAN;
  return point->type == BW_SPECIAL_FOLD || fabs (point->form.quadratic) > 0 ? point->form.quadratic
                                                                            : creal (point->form.cubic);
}

/* The rate at which Re λ, or |μ|, changes with the parameter. */
static double
transversality_of (const BwSpecial *point, const BwModel *model)
{
  return model->dynamics->size_speed (point->root, point->speed);
}

static void
write_coefficients (BwJson *json, const BwSpecial *point, const BwModel *model)
{
  if (point->type == BW_SPECIAL_HOPF)
    {
      write_complex (json, "c1", point->form.cubic);
      write_complex (json, "c1_scaled", point->form.cubic * point->delay);
      write_complex (json, "c1_travelling", point->form.travelling);
      write_number (json, "l1", point->l1);
      write_number (json, "mu2", point->mu2);
      write_number (json, "beta2", point->beta2);
      write_number (json, "t2", point->t2);
    }
  if (point->type == BW_SPECIAL_BRANCH && !isnan (point->form.quadratic))
    bw_json_string (json, "kind", point->pitchfork ? "pitchfork" : "transcritical");
  if (point->type == BW_SPECIAL_NEIMARK_SACKER)
    bw_json_number (json, "resonance", point->form.resonance ? (double) point->form.resonance : NAN);
  write_number (json, "coefficient", coefficient_of (point));
  if (point->omega > 0)
    write_complex (json, "speed", point->speed);
  if (point->type != BW_SPECIAL_BRANCH || point->mode > 0)
    write_number (json, "transversality", transversality_of (point, model));
  if (point->form.criticality != BW_CRITICALITY_NONE)
    bw_json_string (json, "criticality", bw_criticality_name (point->form.criticality));
}

static void
write_point (BwJson *json, const BwSpecial *point, const BwModel *model)
{
  bw_json_begin_object (json, NULL);
  bw_json_string (json, "type", bw_special_type_name (point->type));
  bw_json_number (json, "value", point->value);
  bw_json_number (json, "error", point->error);
  bw_json_state (json, "state", model, point->state);
  bw_json_number (json, "branch", point->branch);
  bw_json_boolean (json, "negative", point->negative);
  if (point->continuum)
    bw_json_boolean (json, "continuum", TRUE);
  if (model->space->has_domain)
    bw_json_mode (json, "mode", model, point->mode);
  if (model->space->is_rectangle)
    bw_json_boolean (json, "shared", point->form.is_shared);
  if (point->type == BW_SPECIAL_BRANCH && point->mode > 0)
    bw_json_boolean (json, "turing", point->turing);
  if (point->omega > 0)
    {
      bw_json_number (json, model->dynamics->words->frequency_keys[0], point->omega);
      bw_json_number (json, "period", 2 * G_PI / point->omega);
    }
  if (point->type != BW_SPECIAL_FOLD)
    bw_json_number (json, "crossing", point->crossing);
  if (point->multiplicity > 1)
    bw_json_number (json, "multiplicity", point->multiplicity);
  bw_json_number (json, "unstable", point->other_unstable < 0 ? NAN : (double) point->other_unstable);
  write_coefficients (json, point, model);
  bw_json_end (json);
}

void
bw_diagram_write (BwJson *json, const BwBranches *branches, const BwModel *model)
{
  bw_json_begin_array (json, "points");
  for (guint i = 0; json && i < branches->points->len; i++)
    write_point (json, g_ptr_array_index (branches->points, i), model);
  bw_json_end (json);
  bw_json_begin_array (json, "branches");
  for (guint i = 0; json && i < branches->branches->len; i++)
    write_branch (json, g_ptr_array_index (branches->branches, i), model);
  bw_json_end (json);
  bw_totals_write (branches->totals, model, json);
}

static const struct
{
  const char *name, *label;
} columns[] = {
  { "omega", "ω" },
  { "theta", "θ" },
  { "crossing", N_ ("crossing") },
  { "c1_re", "Re c₁" },
  { "c1_im", "Im c₁" },
  { "c1_scaled_re", "Re τc₁" },
  { "c1_scaled_im", "Im τc₁" },
  { "l1", "l₁" },
  { "mu2", "μ₂" },
  { "beta2", "β₂" },
  { "t2", "T₂" },
  { "coefficient", N_ ("coefficient") },
};

static double
cell_of (const BwSpecial *point, gsize column)
{
  double complex c1 = point->type == BW_SPECIAL_HOPF ? point->form.cubic : CMPLX (NAN, NAN);
  const double cells[G_N_ELEMENTS (columns)] = {
    point->type == BW_SPECIAL_HOPF ? point->omega : NAN,
    point->type == BW_SPECIAL_NEIMARK_SACKER ? point->omega : NAN,
    point->crossing ? (double) point->crossing : NAN,
    creal (c1),
    cimag (c1),
    creal (c1) * point->delay,
    cimag (c1) * point->delay,
    point->l1,
    point->mu2,
    point->beta2,
    point->t2,
    coefficient_of (point),
  };
  return cells[column];
}

BwTable *
bw_diagram_list_points (const BwBranches *branches, const BwModel *model)
{
  const BwParameter *parameter = &model->parameters[branches->parameter];
  BwTable *table = bw_table_new ();
  const gboolean has_modes = model->space->has_domain && branches->points->len > 0;
  gboolean used[G_N_ELEMENTS (columns)] = { FALSE };
  bw_table_add_column (table, "type", _ ("type"));
  bw_table_add_column (table, parameter->name, parameter->symbol);
  for (guint i = 0; i < model->n_listed; i++)
    bw_table_add_column (table, model->states[i].name, model->states[i].symbol);
  bw_table_add_column (table, "criticality", _ ("criticality"));
  if (has_modes)
    bw_table_add_mode_columns (table, model, "mode", _ ("mode"));
  for (gsize j = 0; j < G_N_ELEMENTS (columns); j++)
    {
      for (guint i = 0; i < branches->points->len; i++)
        used[j] |= !isnan (cell_of (g_ptr_array_index (branches->points, i), j));
      if (used[j])
        bw_table_add_column (table, columns[j].name, _ (columns[j].label));
    }

  for (guint i = 0; i < branches->points->len; i++)
    {
      const BwSpecial *point = g_ptr_array_index (branches->points, i);
      if (point->negative)
        continue;
      bw_table_add_text (table, bw_special_describe (point));
      bw_table_add_number (table, point->value);
      bw_table_add_numbers (table, point->state, model->n_listed);
      bw_table_add_text (table, bw_criticality_describe (point->form.criticality));
      if (has_modes)
        bw_table_add_mode (table, model, point->mode);
      for (gsize j = 0; j < G_N_ELEMENTS (columns); j++)
        if (used[j])
          bw_table_add_number (table, cell_of (point, j));
    }
  return table;
}
