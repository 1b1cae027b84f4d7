/* Writes the translated declarations as a model, in the file's own order and with its comments. */
#include "xppaut/bw-xppaut.h"

#include "base/bw-limits.h"
#include "base/bw-number.h"
#include "text/bw-text.h"
#include "xppaut/bw-ode.h"

#include <glib/gi18n-lib.h>
#include <math.h>
#include <string.h>

typedef struct
{
  BwOde *ode;
  GString *text;
  GArray *sources; /* for each line of the text, the line of the file */
} Writer;

static void write_line (Writer *writer, const char *format, ...) G_GNUC_PRINTF (2, 3);

static void
write_line (Writer *writer, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_string_append_vprintf (writer->text, format, arguments);
  va_end (arguments);
  g_string_append_c (writer->text, '\n');
  g_array_append_val (writer->sources, writer->ode->line);
  if (writer->text->len > BW_MAX_MODEL_BYTES)
    bw_ode_fail (writer->ode, BW_ERROR_LIMIT, _ ("Written out, the model is larger than %d MiB"),
                 BW_MAX_MODEL_BYTES >> 20);
}

static const char *
printed (Writer *writer, const BwExpr *expr)
{
  return expr ? bw_ode_keep (writer->ode, bw_expr_print (expr)) : "";
}

static const char *
printed_range (Writer *writer, BwOdeRange range)
{
  if (!(range.lo < range.hi))
    return "";
  return bw_ode_keep (writer->ode, g_strdup_printf (" in [%s, %s]", bw_number_exact (range.lo).text,
                                                    bw_number_exact (range.hi).text));
}

static void
write_state (Writer *writer, const BwOdeEntry *state)
{
  BwOde *ode = writer->ode;

  ode->line = state->past ? state->past_line : state->line;
  write_line (writer, "state %s = %s", state->alias, printed (writer, state->initial));
  ode->line = state->line;
  write_line (writer, ode->is_map ? "next %s = %s" : "%s' = %s", state->alias, printed (writer, state->translated));
}

/* A map has no delays, so each past value that it needs is a state of its own. XPPAUT takes the value one
 * iteration before the start from the history at t = 0. */
static void
write_lags (Writer *writer, const BwOdeEntry *state)
{
  BwOde *ode = writer->ode;
  for (guint lag = 1; lag <= state->lags && !ode->error; lag++)
    {
      const char *alias = bw_ode_lag_alias (ode, state, lag);
      write_line (writer, "state %s = %s%s", alias, printed (writer, bw_ode_past_at (ode, state, 1.0 - lag)),
                  printed_range (writer, state->range));
      write_line (writer, "next %s = %s", alias, bw_ode_lag_alias (ode, state, lag - 1));
    }
}

/* Of several assignments to one name, the last has taken in the others. */
static char *
print_updates (Writer *writer, const BwOdeEntry *event)
{
  g_autoptr (GHashTable) seen = g_hash_table_new (NULL, NULL);
  GString *list = g_string_new (NULL);

  for (guint k = event->updates->len; k > 0; k--)
    {
      const BwOdeUpdate *update = &g_array_index (event->updates, BwOdeUpdate, k - 1);

      if (!update->target || !g_hash_table_add (seen, (gpointer) update->target))
        continue;

      g_autofree char *one = g_strdup_printf ("%s = %s%s", update->target->alias,
                                              printed (writer, update->translated), list->len > 0 ? ", " : "");

      g_string_prepend (list, one);
    }
  return g_string_free (list, FALSE);
}

static gboolean
is_time (const BwExpr *expr)
{
  return expr->kind == BW_EXPR_NAME && g_str_equal (expr->name, "t");
}

/* Whether the condition is t, or t plus something that starts at zero and that the event itself sets. */
static gboolean
is_zero_only_at_start (const BwOdeEntry *event)
{
  const BwExpr *level = event->translated;

  if (level->kind != BW_EXPR_OPERATOR || level->op != BW_OP_ADD)
    return is_time (level);
  if (!is_time (level->operands[0]) || level->operands[1]->kind != BW_EXPR_NAME)
    return FALSE;
  for (guint k = 0; k < event->updates->len; k++)
    {
      const BwOdeUpdate *update = &g_array_index (event->updates, BwOdeUpdate, k);

      if (update->target && update->target->value == 0
          && g_str_equal (update->target->alias, level->operands[1]->name))
        return update->translated->kind == BW_EXPR_NUMBER && update->translated->value > 0;
    }
  return FALSE;
}

/* A condition that starts at zero has not crossed it, so equality counts as holding. */
static void
write_event (Writer *writer, const BwOdeEntry *event)
{
  BwOde *ode = writer->ode;
  BwExpr *level = event->translated;
  const gboolean subtracts = level->kind == BW_EXPR_OPERATOR && level->op == BW_OP_SUBTRACT;
  BwExpr *left = subtracts ? level->operands[0] : level,
         *right = subtracts ? level->operands[1] : bw_ode_number (ode, 0);
  g_autofree char *updates = print_updates (writer, event);

  if (event->value == 0 && is_zero_only_at_start (event))
    {
      write_line (writer, "at 0: %s", updates);
      return;
    }
  if (event->value == 0)
    bw_ode_notice (ode, _ ("XPPAUT makes this event only where a step lands exactly on the zero of its condition. "
                           "The model makes it at every crossing."));
  if (event->value >= 0)
    write_line (writer, "when %s: %s", printed (writer, bw_ode_operator (ode, BW_OP_LESS_EQUAL, right, left)),
                updates);
  if (event->value <= 0)
    write_line (writer, "when %s: %s", printed (writer, bw_ode_operator (ode, BW_OP_LESS_EQUAL, left, right)),
                updates);
}

static void
write_noise (Writer *writer, const BwOdeEntry *noise)
{
  const gboolean is_stratonovich = bw_ode_is_stratonovich (writer->ode);

  if (!noise->used)
    bw_ode_notice (writer->ode, _ ("The noise %s stands in no formula, and was skipped."), noise->name);
  else
    write_line (writer, "noise %s%s", noise->alias, is_stratonovich ? " stratonovich" : "");
  if (noise->used && is_stratonovich)
    bw_ode_notice (
        writer->ode,
        _ ("Without “meth=euler”, XPPAUT follows Stratonovich’s reading of a noise. The model does the same."));
}

/* It comes after the file's own states, which keep their order. */
static void
write_switched (Writer *writer, const BwOdeEntry *parameter)
{
  writer->ode->line = parameter->line;
  write_line (writer, "state %s = %s", parameter->alias, bw_number_exact (parameter->value).text);
  write_line (writer, "%s' = 0", parameter->alias);
}

static void
write_entry (Writer *writer, const BwOdeEntry *entry)
{
  BwOde *ode = writer->ode;
  ode->line = entry->line;
  if (entry->skipped || entry->switched)
    return;
  if (entry->frozen)
    bw_ode_notice (ode, _ ("%s sets a size or an index, so it is a fixed number in the model."), entry->name);
  if (entry->kind == BW_ODE_COMMENT)
    {
      g_autofree char *comment = g_strchomp (g_strdelimit (g_strdup (entry->name), "\\", ' '));
      if (*comment)
        write_line (writer, "#%s", comment);
    }
  else if (entry->kind == BW_ODE_EVENT)
    write_event (writer, entry);
  else if (entry->kind == BW_ODE_NOISE)
    write_noise (writer, entry);
  else if (entry->kind == BW_ODE_PARAMETER && !entry->frozen)
    write_line (writer, "param %s = %s%s", entry->alias, bw_number_exact (entry->value).text,
                printed_range (writer, entry->range));
  else if (!entry->formula)
    write_line (writer, "let %s = %s", entry->alias, bw_number_exact (entry->value).text);
  else if (entry->kind == BW_ODE_STATE)
    write_state (writer, entry);
  else if (entry->translated)
    write_line (writer, "let %s = %s", entry->heading ? printed (writer, entry->heading) : entry->alias,
                printed (writer, entry->translated));
}

/* What the model language finds wrong is reported at the line of the .ode file that it came from. */
static BwModel *
write_model (BwOde *ode)
{
  g_autoptr (GString) text = g_string_new (NULL);
  g_autoptr (GArray) sources = g_array_new (FALSE, FALSE, sizeof (guint));
  g_autofree char *title = bw_text_stem (ode->origin);
  Writer writer = { ode, text, sources };
  ode->line = 1;
  write_line (&writer, "title \"%s\"", g_strdelimit (title, "\"\\\n\r", ' '));
  for (guint i = 0; i < ode->entries->len && !ode->error; i++)
    write_entry (&writer, ode->entries->pdata[i]);
  for (guint i = 0; i < ode->states->len && !ode->error; i++)
    write_lags (&writer, ode->states->pdata[i]);
  for (guint i = 0; i < ode->constants->len; i++)
    if (((const BwOdeEntry *) ode->constants->pdata[i])->switched)
      write_switched (&writer, ode->constants->pdata[i]);
  for (guint i = 0; i < ode->draws->len; i++)
    write_line (&writer, "noise %s", (const char *) ode->draws->pdata[i]);
  if (ode->error)
    return NULL;

  g_autoptr (GError) error = NULL;
  BwPlace place = { 0 };
  BwModel *model = bw_model_parse (text->str, "", &place, &error);
  if (model)
    return model;
  const char *after_place = strstr (error->message, ": ");
  ode->line = g_array_index (sources, guint, CLAMP (place.line, 1, sources->len) - 1);
  bw_ode_fail (ode, error->code, "%s", after_place ? after_place + 2 : error->message);
  return NULL;
}

static char *
plotted_state (const BwOde *ode, const char *option)
{
  const char *name = g_hash_table_lookup (ode->options, option);
  const BwOdeEntry *entry = name ? bw_ode_find (ode, name) : NULL;
  return entry && entry->kind == BW_ODE_STATE ? g_strdup (entry->alias) : NULL;
}

static BwModel *
convert (BwOde *ode, const char *text)
{
  if (!bw_ode_split_lines (ode, text) || !bw_ode_read_declarations (ode) || !bw_ode_translate (ode))
    return NULL;
  g_autoptr (BwModel) draft = write_model (ode);
  if (!draft)
    return NULL;
  bw_ode_choose_ranges (ode, draft);
  return write_model (ode);
}

BwXppautImport *
bw_xppaut_import (const char *text, const char *origin, GError **error)
{
  g_auto (BwOde) ode;
  bw_ode_init (&ode, origin);
  g_autoptr (BwModel) model = convert (&ode, text);
  if (!model)
    {
      g_propagate_error (error, g_steal_pointer (&ode.error));
      return NULL;
    }

  BwXppautImport *import = g_new0 (BwXppautImport, 1);
  double total = fabs (bw_ode_option (&ode, "total", 0));
  g_ptr_array_add (ode.notices, NULL);
  import->text = g_strdup (model->text);
  import->notices = g_strdupv ((GStrv) ode.notices->pdata);
  import->duration = ode.is_map ? floor (total) : total;
  import->plotted[0] = plotted_state (&ode, "xp");
  import->plotted[1] = plotted_state (&ode, "yp");
  return import;
}

void
bw_xppaut_import_free (BwXppautImport *import)
{
  g_free (import->text);
  g_strfreev (import->notices);
  g_free (import->plotted[0]);
  g_free (import->plotted[1]);
  g_free (import);
}
