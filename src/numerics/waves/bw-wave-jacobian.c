#include "numerics/waves/bw-wave-jacobian.h"

#include <math.h>
#include <string.h>

/* An entry as the field lists it. */
typedef struct
{
  BwWaveEntry entry;
  gboolean is_read; /* its row is not that of a circle's last node */
  double first;     /* its value at the first phase */
  double *values;   /* at every phase; NULL while they are all that */
} Listed;

typedef struct
{
  const BwWave *wave;
  GArray *listed;
  guint n_phases, phase, block, next;
} Listing;

BwField *
bw_wave_field_new (const BwSystem *system, guint parameter, const BwWave *wave)
{
  BwField *field = bw_field_new (system, wave->elements.count);
  g_autofree double *y = g_new (double, field->size);

  bw_field_set_parameter (field, parameter, bw_wave_value (wave));
  if (wave->elements.n_cuts > 0)
    {
      field->elements = wave->elements;
      field->patches = BW_PATCHES_ALIGNED;
      bw_field_follow_patches (field);
    }
  bw_wave_field (wave, 0, y);
  bw_field_start (field, y);
  return field;
}

gboolean
bw_wave_follow_patches (const BwSystem *system, guint parameter, BwWave *wave)
{
  if (wave->elements.n_cuts == 0)
    return TRUE;

  g_autoptr (BwField) field = bw_wave_field_new (system, parameter, wave);

  wave->elements = field->elements;
  return field->patches == BW_PATCHES_ALIGNED;
}

void
bw_wave_linearise_field (const BwWave *wave, double s, BwField *field)
{
  const gsize n_blocks = 1 + (gsize) field->model->n_delays;
  g_autofree double *vectors = g_new (double, n_blocks * field->size), *rate = g_new (double, field->size);

  bw_wave_field (wave, s, vectors);
  for (guint block = 1; block < n_blocks; block++)
    bw_wave_field (wave, s - bw_system_delay (field->system, block - 1) / bw_wave_period (wave),
                   vectors + block * field->size);
  bw_field_rate (field, 0, vectors, n_blocks > 1 ? vectors + field->size : NULL, field->size, rate);
  bw_field_linearise (field);
}

static guint
index_in_slice (const BwWave *wave, gsize at)
{
  return (guint) (at / wave->elements.n_nodes * wave->n_free + at % wave->elements.n_nodes);
}

static void
note_first (gsize row, gsize column, double value, gpointer data)
{
  Listing *self = data;
  const Listed listed = { .entry = { .row = index_in_slice (self->wave, row),
                                     .column = index_in_slice (self->wave, column),
                                     .block = self->block },
                          .is_read = row % self->wave->elements.n_nodes < self->wave->n_free,
                          .first = value };

  g_array_append_val (self->listed, listed);
}

static void
note_later (gsize row, gsize column, double value, gpointer data)
{
  Listing *self = data;
  Listed *listed = &g_array_index (self->listed, Listed, self->next++);

  if (listed->values == NULL && value != listed->first && listed->is_read)
    {
      listed->values = g_new (double, self->n_phases);
      for (guint phase = 0; phase < self->phase; phase++)
        listed->values[phase] = listed->first;
    }
  if (listed->values != NULL)
    listed->values[self->phase] = value;
}

static void
clear_listed (gpointer data)
{
  g_free (((Listed *) data)->values);
}

static void
keep_entries (BwWaveJacobian *self, const GArray *all, gsize n_phases)
{
  guint varying = 0;

  for (guint k = 0; k < all->len; k++)
    self->n_varying += g_array_index (all, Listed, k).values != NULL;
  self->n_entries = self->n_varying;
  self->entries = g_new0 (BwWaveEntry, all->len);
  self->means = g_new0 (double, all->len);
  self->deviations = g_new (double, n_phases * self->n_varying + 1);
  for (guint k = 0; k < all->len; k++)
    {
      const Listed *listed = &g_array_index (all, Listed, k);

      if (listed->values != NULL)
        {
          for (gsize phase = 0; phase < n_phases; phase++)
            self->means[varying] += listed->values[phase] / (double) n_phases;
          for (gsize phase = 0; phase < n_phases; phase++)
            self->deviations[phase * self->n_varying + varying] = listed->values[phase] - self->means[varying];
          self->entries[varying++] = listed->entry;
        }
      else if (listed->first != 0 && listed->is_read)
        {
          self->means[self->n_entries] = listed->first;
          self->entries[self->n_entries++] = listed->entry;
        }
    }
  self->delayed = g_new (guint, self->n_entries + 1);
  for (guint e = 0; e < self->n_entries; e++)
    if (self->entries[e].block > 0)
      self->delayed[self->n_delayed++] = e;
}

static gsize
snapshot_bytes (const BwField *field)
{
  guint count;

  bw_lanes_entries (field->jacobian, &count);
  return (gsize) count * field->elements.n_points * sizeof (double);
}

BwWaveJacobian *
bw_wave_jacobian_new (BwField *field, const BwWave *wave, const double *phases, guint n_phases)
{
  const guint n_blocks = 1 + field->model->n_delays;
  g_autoptr (BwWaveJacobian) self = g_new (BwWaveJacobian, 1);
  g_autoptr (GArray) listed = g_array_new (FALSE, FALSE, sizeof (Listed));
  Listing listing = { .wave = wave, .listed = listed, .n_phases = n_phases };

  *self = (BwWaveJacobian){ .n_blocks = n_blocks,
                            .lags = g_new0 (double, n_blocks),
                            .is_nonlocal = field->is_nonlocal,
                            .field = field,
                            .wave = bw_wave_with (wave, wave->x),
                            .snapshots = g_ptr_array_new_with_free_func (g_free),
                            .vectors = g_new (double, n_blocks * field->size),
                            .whole = g_new (double, field->size),
                            .local = g_new (double, field->size) };
  g_array_set_clear_func (listed, clear_listed);
  for (guint block = 1; block < n_blocks; block++)
    {
      self->lags[block] = bw_system_delay (field->system, block - 1) / bw_wave_period (wave);
      if (!(self->lags[block] >= 0 && isfinite (self->lags[block])))
        return NULL;
    }
  for (listing.phase = 0; listing.phase < n_phases; listing.phase++)
    {
      bw_wave_linearise_field (wave, phases[listing.phase], field);
      listing.next = 0;
      for (listing.block = 0; listing.block < n_blocks; listing.block++)
        bw_field_list_entries (field, listing.block, TRUE, listing.phase == 0 ? note_first : note_later, &listing);
      if (self->is_nonlocal)
        g_ptr_array_add (self->snapshots, g_memdup2 (field->partials, snapshot_bytes (field)));
    }
  keep_entries (self, listed, n_phases);
  return bw_all_finite (self->means, self->n_entries) ? g_steal_pointer (&self) : NULL;
}

void
bw_wave_jacobian_free (BwWaveJacobian *self)
{
  if (self == NULL)
    return;
  g_free (self->lags);
  g_free (self->entries);
  g_free (self->means);
  g_free (self->deviations);
  g_free (self->delayed);
  bw_wave_free (self->wave);
  g_ptr_array_unref (self->snapshots);
  g_free (self->vectors);
  g_free (self->whole);
  g_free (self->local);
  g_free (self);
}

void
bw_wave_jacobian_add_nonlocal (BwWaveJacobian *self, guint phase, const double *slices, gsize stride, double *out)
{
  BwField *field = self->field;
  const double *delayed = self->n_blocks > 1 ? self->vectors + field->size : NULL;

  memcpy (field->partials, g_ptr_array_index (self->snapshots, phase), snapshot_bytes (field));
  for (gsize block = 0; block < self->n_blocks; block++)
    bw_wave_expand (self->wave, slices + block * stride, self->vectors + block * field->size);
  bw_field_apply (field, self->vectors, delayed, field->size, FALSE, self->whole);
  bw_field_apply (field, self->vectors, delayed, field->size, TRUE, self->local);
  for (gsize at = 0; at < field->size; at++)
    self->whole[at] -= self->local[at];
  bw_wave_reduce (self->wave, self->whole, self->whole);
  for (guint i = 0; i < self->wave->order; i++)
    out[i] += self->whole[i];
}
