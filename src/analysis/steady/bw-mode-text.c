#include "analysis/steady/bw-mode-text.h"

BwNumberText
bw_mode_pair_text (BwModePair pair)
{
  BwNumberText name;

  g_snprintf (name.text, sizeof name.text, "(%u, %u)", pair.x, pair.y);
  return name;
}

BwNumberText
bw_mode_text (const BwModel *model, guint mode)
{
  return model->space->is_rectangle ? bw_mode_pair_text (bw_model_pair (model, mode)) : bw_number_exact (mode);
}

void
bw_json_mode_pair (BwJson *json, const char *key, BwModePair pair)
{
  bw_json_numbers (json, key, (const double[]){ pair.x, pair.y }, 2, 1);
}

void
bw_json_mode (BwJson *json, const char *key, const BwModel *model, guint mode)
{
  if (model->space->is_rectangle)
    bw_json_mode_pair (json, "modes", bw_model_pair (model, mode));
  else
    bw_json_number (json, key, mode);
}

void
bw_table_add_mode_columns (BwTable *table, const BwModel *model, const char *name, const char *label)
{
  if (!model->space->is_rectangle)
    bw_table_add_column (table, name, label);
  for (const char *side = "xy"; model->space->is_rectangle && *side != '\0'; side++)
    {
      g_autofree char *own_name = g_strdup_printf ("%s_%c", name, *side);
      g_autofree char *own_label = g_strdup_printf ("%s (%c)", label, *side);

      bw_table_add_column (table, own_name, own_label);
    }
}

void
bw_table_add_mode (BwTable *table, const BwModel *model, guint mode)
{
  if (model->space->is_rectangle)
    bw_table_add_numbers (table, (const double[]){ bw_model_pair (model, mode).x, bw_model_pair (model, mode).y },
                          2);
  else
    bw_table_add_number (table, mode);
}
