#include "analysis/phase/bw-switching.h"

#include "analysis/phase/bw-nullcline.h"

#include <math.h>

#define CELLS 120
#define MOST_DRAWN 16

typedef struct
{
  BwSystem *system;
  BwFormulas list;
  guint index;
} Level;

/* Those that stand still in time. Of Level. */
static GArray *
list_levels (BwSystem *system)
{
  const BwModel *model = bw_system_get_model (system);
  GArray *levels = g_array_new (FALSE, FALSE, sizeof (Level));

  for (guint k = 0; k < bw_model_formulas (model, BW_FORMULAS_SURFACES)->len; k++)
    g_array_append_vals (levels, &(Level){ .system = system, .list = BW_FORMULAS_SURFACES, .index = k }, 1);
  for (guint e = 0; e < model->events->len; e++)
    if (bw_model_event (model, e)->kind == BW_EVENT_WHEN)
      g_array_append_vals (
          levels,
          &(Level){ .system = system, .list = BW_FORMULAS_TRIGGERS, .index = bw_model_event (model, e)->trigger },
          1);
  for (guint k = levels->len; k-- > 0;)
    {
      const Level *level = &g_array_index (levels, Level, k);
      const BwNode node = g_array_index (bw_model_formulas (model, level->list), BwNode, level->index);

      if (k >= MOST_DRAWN || (bw_graph_node (model->graph, node)->uses & BW_USES_TIME) != 0)
        g_array_remove_index (levels, k);
    }
  return levels;
}

static double
level_at (const double *state, gpointer data)
{
  const Level *level = data;
  g_autofree double *arguments = bw_phase_arguments (level->system, state);
  g_autofree double *values =
      g_new (double, bw_model_formulas (bw_system_get_model (level->system), level->list)->len);

  bw_system_evaluate (level->system, level->list, arguments, values);
  return values[level->index];
}

static double
level_on_line (double value, gpointer level)
{
  return level_at (&value, level);
}

static BwStyle
style_of (const Level *level)
{
  return (BwStyle){ .label = level->list == BW_FORMULAS_SURFACES ? _ ("switch") : _ ("event"),
                    .color = BW_COLOR_INK,
                    .dash = level->list == BW_FORMULAS_SURFACES ? BW_DASH_DOTTED : BW_DASH_DASH_DOT,
                    .no_fit = TRUE };
}

static void
begin_switch (BwJson *json, const Level *level)
{
  bw_json_begin_object (json, NULL);
  bw_json_string (json, "kind", level->list == BW_FORMULAS_SURFACES ? "rate" : "event");
}

void
bw_switching_add_to_plane (BwResult *result, BwSystem *system, const guint states[2], const BwInterval box[2],
                           const BwJob *job)
{
  g_autoptr (GArray) levels = list_levels (system);

  bw_json_begin_array (result->json, "switches");
  for (guint k = 0; k < levels->len; k++)
    {
      Level *level = &g_array_index (levels, Level, k);
      g_autoptr (GArray) line = bw_nullcline_trace (level_at, level, states, box, CELLS, job);
      const double *points = (const double *) (gconstpointer) line->data;
      const BwStyle style = style_of (level);

      if (line->len == 0)
        continue;
      bw_layer_add_points (bw_figure_add_line (result->figure, NULL, NULL, 0, &style), points, 2, points + 1, 2,
                           line->len / 2);
      begin_switch (result->json, level);
      bw_json_numbers (result->json, "x", points, line->len / 2, 2);
      bw_json_numbers (result->json, "y", points + 1, line->len / 2, 2);
      bw_json_end (result->json);
    }
  bw_json_end (result->json);
}

void
bw_switching_add_to_line (BwResult *result, BwSystem *system, const double *values, guint count)
{
  g_autoptr (GArray) levels = list_levels (system);

  bw_json_begin_array (result->json, "switches");
  for (guint k = 0; k < levels->len; k++)
    {
      Level *level = &g_array_index (levels, Level, k);
      const BwStyle style = style_of (level);
      double before = level_on_line (values[0], level);

      for (guint i = 1; i < count; i++)
        {
          const double after = level_on_line (values[i], level);
          const double zero = (before > 0) != (after > 0) ? bw_phase_find_zero (level_on_line, level, values[i - 1],
                                                                                values[i], before, after)
                                                          : NAN;

          before = after;
          if (isnan (zero))
            continue;
          bw_figure_add_rule (result->figure, BW_AXIS_X, zero, &style);
          begin_switch (result->json, level);
          bw_json_number (result->json, "value", zero);
          bw_json_end (result->json);
        }
    }
  bw_json_end (result->json);
}
