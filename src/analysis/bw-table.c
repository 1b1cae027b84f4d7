#include "analysis/bw-table.h"

#include <math.h>

struct _BwTable
{
  GPtrArray *names, *labels;
  GArray *numbers;  /* every cell, row by row */
  GPtrArray *texts; /* the same, as far as the last cell with text; the strings are in the chunk */
  GStringChunk *strings;
};

BwTable *
bw_table_new (void)
{
  BwTable *table = g_new (BwTable, 1);

  *table = (BwTable){ g_ptr_array_new (), g_ptr_array_new (), g_array_new (FALSE, FALSE, sizeof (double)),
                      g_ptr_array_new (), g_string_chunk_new (256) };
  return table;
}

void
bw_table_free (BwTable *table)
{
  if (table == NULL)
    return;
  g_ptr_array_unref (table->names);
  g_ptr_array_unref (table->labels);
  g_array_unref (table->numbers);
  g_ptr_array_unref (table->texts);
  g_string_chunk_free (table->strings);
  g_free (table);
}

void
bw_table_add_column (BwTable *table, const char *name, const char *label)
{
  if (table == NULL)
    return;
  g_return_if_fail (table->numbers->len == 0);
  g_ptr_array_add (table->names, g_string_chunk_insert_const (table->strings, name));
  g_ptr_array_add (table->labels, g_string_chunk_insert_const (table->strings, label != NULL ? label : name));
}

void
bw_table_add_number (BwTable *table, double value)
{
  bw_table_add_numbers (table, &value, 1);
}

void
bw_table_add_numbers (BwTable *table, const double *values, gsize count)
{
  if (table != NULL)
    g_array_append_vals (table->numbers, values, count);
}

void
bw_table_add_text (BwTable *table, const char *text)
{
  if (table != NULL && text != NULL)
    {
      g_ptr_array_set_size (table->texts, table->numbers->len);
      g_ptr_array_add (table->texts, g_string_chunk_insert_const (table->strings, text));
    }
  bw_table_add_number (table, NAN);
}

void
bw_table_end_row (BwTable *table)
{
  while (table != NULL && table->names->len > 0 && table->numbers->len % table->names->len != 0)
    bw_table_add_number (table, NAN);
}

guint
bw_table_n_columns (const BwTable *table)
{
  return table->names->len;
}

gsize
bw_table_n_rows (const BwTable *table)
{
  return table->names->len == 0 ? 0 : (table->numbers->len + table->names->len - 1) / table->names->len;
}

const char *
bw_table_get_name (const BwTable *table, guint column)
{
  return table->names->pdata[column];
}

const char *
bw_table_get_label (const BwTable *table, guint column)
{
  return table->labels->pdata[column];
}

double
bw_table_get_number (const BwTable *table, gsize row, guint column)
{
  gsize cell = row * table->names->len + column;

  return cell < table->numbers->len ? g_array_index (table->numbers, double, cell) : NAN;
}

const char *
bw_table_get_text (const BwTable *table, gsize row, guint column)
{
  gsize cell = row * table->names->len + column;

  return cell < table->texts->len ? table->texts->pdata[cell] : NULL;
}
