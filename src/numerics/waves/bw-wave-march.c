#include "numerics/waves/bw-wave-march.h"

#include "numerics/algebra/bw-gmres.h"
#include "numerics/algebra/bw-orthogonal.h"
#include "numerics/algebra/bw-sparse-lu.h"
#include "numerics/cycles/bw-basis.h"
#include "numerics/waves/bw-wave-jacobian.h"
#include "numerics/waves/bw-wave-work.h"

#include <math.h>
#include <string.h>

#define STAGES 3

#define LONGEST_HISTORY 150000   /* numbers: Arnoldi's vectors can then take 200 MB */
#define MOST_FACTORED 500000     /* numbers in all steps, times the states: their factors take about as much */
#define NONLOCAL_TOLERANCE 1e-10 /* well below what Arnoldi's method asks of a multiplier */
#define NONLOCAL_DIRECTIONS 40

/* Where one stage reads one block. All steps are alike in that. */
typedef struct
{
  guint back; /* steps; 0 where it is the step itself */
  double weights[STAGES + 1];
} Term;

/* The time line has a slice for the start of the history, and then one for each stage of each step. */
struct _BwWaveMarch
{
  const BwHabitat *habitat;
  gsize *work;
  BwWave *wave;
  gsize order;
  guint n_steps, n_history;
  BwBasis basis;
  double slopes[STAGES][STAGES + 1]; /* d/dt at each stage, from the step's slices */
  Term *terms;                       /* [stage][block] */
  double *units;                     /* of each number in a slice */
  BwField *field;
  BwWaveJacobian *jacobian;
  GPtrArray *factors; /* of BwSparseLu, by step */
  double *line, *blocks;

  guint step; /* that is being solved */
  BwGmres *gmres;
};

static Term *
term_at (const BwWaveMarch *self, guint stage, guint block)
{
  return &self->terms[stage * self->jacobian->n_blocks + block];
}

static gboolean
set_terms (BwWaveMarch *self)
{
  for (guint stage = 0; stage < STAGES; stage++)
    for (guint block = 0; block < self->jacobian->n_blocks; block++)
      {
        const double place = self->basis.points[stage] - self->jacobian->lags[block] * self->n_steps;
        const double back = fmax (-floor (place), 0);
        Term *term = term_at (self, stage, block);

        if ((back * STAGES + 1) * (double) self->order > LONGEST_HISTORY)
          return FALSE;
        term->back = (guint) back;
        bw_basis_evaluate (&self->basis, place + back, term->weights, NULL);
        for (guint j = 0; j <= STAGES && block == 0; j++)
          term->weights[j] = j == stage + 1;
        self->n_history = MAX (self->n_history, term->back);
      }
  return TRUE;
}

/* An entry of a step's matrix: a constant, or that times one of the Jacobian's. */
typedef struct
{
  double factor;
  guint stage;
  int entry; /* −1 for none */
} Part;

typedef struct
{
  GArray *parts, *rows, *columns;
} Layout;

static void
add_part (const BwWaveMarch *self, Layout *layout, Part part, guint row, guint other_stage, guint column)
{
  g_array_append_val (layout->parts, part);
  g_array_append_vals (layout->rows, &(guint){ (guint) (part.stage * self->order) + row }, 1);
  g_array_append_vals (layout->columns, &(guint){ (guint) (other_stage * self->order) + column }, 1);
}

/* A delay shorter than the step reaches the step's own stages. */
static void
lay_out (const BwWaveMarch *self, Layout *layout)
{
  for (guint stage = 0; stage < STAGES; stage++)
    for (guint other = 0; other < STAGES; other++)
      {
        for (guint i = 0; i < self->order; i++)
          add_part (self, layout, (Part){ .factor = self->slopes[stage][other + 1], .stage = stage, .entry = -1 },
                    i, other, i);
        for (guint e = 0; e < self->jacobian->n_entries; e++)
          {
            const BwWaveEntry entry = self->jacobian->entries[e];
            const Term *term = term_at (self, stage, entry.block);

            if (term->back == 0 && term->weights[other + 1] != 0)
              add_part (self, layout,
                        (Part){ .factor = -term->weights[other + 1], .stage = stage, .entry = (int) e }, entry.row,
                        other, entry.column);
          }
      }
}

static gboolean
factor_steps (BwWaveMarch *self, const BwJob *job)
{
  g_autoptr (GArray) parts = g_array_new (FALSE, FALSE, sizeof (Part));
  g_autoptr (GArray) rows = g_array_new (FALSE, FALSE, sizeof (guint));
  g_autoptr (GArray) columns = g_array_new (FALSE, FALSE, sizeof (guint));

  lay_out (self, &(Layout){ .parts = parts, .rows = rows, .columns = columns });

  g_autofree guint *places = g_new (guint, parts->len);
  BwSparseLu *first = bw_sparse_lu_new_from_entries (STAGES * (guint) self->order, &g_array_index (rows, guint, 0),
                                                     &g_array_index (columns, guint, 0), parts->len, places);
  g_autofree double *values = g_new (double, bw_sparse_lu_n_values (first));

  for (gsize step = 0; step < self->n_steps; step++)
    {
      BwSparseLu *factors = step == 0 ? first : bw_sparse_lu_new_like (first);

      g_ptr_array_add (self->factors, factors);
      memset (values, 0, bw_sparse_lu_n_values (first) * sizeof *values);
      for (guint k = 0; k < parts->len; k++)
        {
          const Part *part = &g_array_index (parts, Part, k);

          values[places[k]] +=
              part->entry < 0
                  ? part->factor
                  : part->factor
                        * bw_wave_jacobian_value (self->jacobian, step * STAGES + part->stage, part->entry);
        }
      if (bw_job_is_cancelled (job) || !bw_sparse_lu_factor (factors, values))
        return FALSE;
    }
  return TRUE;
}

static gboolean
linearise (BwWaveMarch *self)
{
  g_autofree double *phases = g_new (double, (gsize) self->n_steps *STAGES);
  double values[STAGES + 1];

  for (guint k = 0; k < self->n_steps * STAGES; k++)
    {
      const guint step = k / STAGES;

      phases[k] = (step + self->basis.points[k % STAGES]) / self->n_steps;
    }
  self->jacobian = bw_wave_jacobian_new (self->field, self->wave, phases, self->n_steps * STAGES);
  if (self->jacobian == NULL)
    return FALSE;
  for (guint stage = 0; stage < STAGES; stage++)
    {
      bw_basis_evaluate (&self->basis, self->basis.points[stage], values, self->slopes[stage]);
      for (guint j = 0; j <= STAGES; j++)
        self->slopes[stage][j] *= self->n_steps / bw_wave_period (self->wave);
    }
  self->terms = g_new (Term, (gsize) STAGES * self->jacobian->n_blocks);
  return set_terms (self);
}

BwWaveMarch *
bw_wave_march_new (const BwHabitat *habitat, const BwWave *wave, const double *scales, guint n_steps, gsize *work,
                   const BwJob *job)
{
  const gsize n_numbers = (gsize) n_steps * STAGES * wave->order;

  if (n_numbers * wave->n_states > MOST_FACTORED)
    return NULL;

  g_autoptr (BwWaveMarch) self = g_new (BwWaveMarch, 1);

  *self = (BwWaveMarch){ .habitat = habitat,
                         .work = work,
                         .wave = bw_wave_with (wave, wave->x),
                         .order = wave->order,
                         .n_steps = n_steps,
                         .basis = bw_basis_radau (STAGES),
                         .units = g_new (double, wave->order),
                         .field = bw_wave_field_new (habitat->system, habitat->sweep.parameter, wave),
                         .factors = g_ptr_array_new_with_free_func ((GDestroyNotify) bw_sparse_lu_free),
                         .gmres = bw_gmres_new (STAGES * wave->order, NONLOCAL_DIRECTIONS) };
  self->wave->elements = self->field->elements; /* with its cuts where this parameter has them */
  for (guint i = 0; i < wave->order; i++)
    self->units[i] = scales[i / wave->n_free] / sqrt (bw_wave_node_weight (wave, i % wave->n_free));
  if (!linearise (self) || !factor_steps (self, job))
    return NULL;
  self->line = g_new (double, bw_wave_march_size (self) + n_numbers);
  self->blocks = g_new (double, self->jacobian->n_blocks * self->order);
  *work += n_numbers * wave->n_states * (BW_WORK_OF_FACTOR + BW_WORK_OF_ENTRIES * self->jacobian->n_blocks);
  return g_steal_pointer (&self);
}

void
bw_wave_march_free (BwWaveMarch *self)
{
  if (self == NULL)
    return;
  bw_wave_free (self->wave);
  g_free (self->terms);
  g_free (self->units);
  bw_wave_jacobian_free (self->jacobian);
  bw_field_free (self->field);
  g_ptr_array_unref (self->factors);
  g_free (self->line);
  g_free (self->blocks);
  bw_gmres_free (self->gmres);
  g_free (self);
}

guint
bw_wave_march_size (const BwWaveMarch *self)
{
  return (self->n_history * STAGES + 1) * (guint) self->order;
}

void
bw_wave_march_read (const BwWaveMarch *self, const BwWave *disturbance, double *history)
{
  for (guint k = 0; k <= self->n_history * STAGES; k++)
    {
      const guint step = k / STAGES;
      double *slice = history + k * self->order;

      bw_wave_slice (disturbance, (step + self->basis.nodes[k % STAGES] - self->n_history) / self->n_steps, slice);
      for (gsize i = 0; i < self->order; i++)
        slice[i] /= self->units[i];
    }
}

/* Fills the blocks of one stage with what the slices up to the step's @start contribute. */
static void
read_past (BwWaveMarch *self, guint stage, const double *start)
{
  memset (self->blocks, 0, self->jacobian->n_blocks * self->order * sizeof (double));
  for (guint block = 1; block < self->jacobian->n_blocks; block++)
    {
      const Term *term = term_at (self, stage, block);
      const double *first = start - (gsize) term->back * STAGES * self->order;

      for (gsize j = 0; j <= (term->back > 0 ? STAGES : 0); j++)
        bw_add_multiple (self->blocks + block * self->order, term->weights[j], first + j * self->order,
                         self->order);
    }
}

/* Likewise, with what the step's own @stages contribute. */
static void
read_present (BwWaveMarch *self, guint stage, const double *stages)
{
  memset (self->blocks, 0, self->jacobian->n_blocks * self->order * sizeof (double));
  for (guint block = 0; block < self->jacobian->n_blocks; block++)
    for (gsize j = 0; j < STAGES && term_at (self, stage, block)->back == 0; j++)
      bw_add_multiple (self->blocks + block * self->order, term_at (self, stage, block)->weights[j + 1],
                       stages + j * self->order, self->order);
}

/* A step's matrix with its means and kernels, divided by the one without them. */
static void
apply_nonlocal (gpointer data, const double *in, double *out)
{
  BwWaveMarch *self = data;

  memset (out, 0, STAGES * self->order * sizeof *out);
  for (guint stage = 0; stage < STAGES; stage++)
    {
      read_present (self, stage, in);
      bw_wave_jacobian_add_nonlocal (self->jacobian, self->step * STAGES + stage, self->blocks, self->order,
                                     out + stage * self->order);
    }
  bw_sparse_lu_solve (g_ptr_array_index (self->factors, self->step), out, 1);
  for (gsize i = 0; i < STAGES * self->order; i++)
    out[i] = in[i] - out[i];
  *self->work += STAGES * self->order * (2 * BW_WORK_OF_RATE + BW_WORK_OF_PRODUCT);
}

static gboolean
take_step (BwWaveMarch *self)
{
  double *start = self->line + (gsize) (self->n_history + self->step) * STAGES * self->order;
  double *stages = start + self->order;

  for (guint stage = 0; stage < STAGES; stage++)
    {
      const guint phase = self->step * STAGES + stage;
      double *rhs = stages + stage * self->order;

      for (gsize i = 0; i < self->order; i++)
        rhs[i] = -self->slopes[stage][0] * start[i];
      read_past (self, stage, start);
      for (guint k = 0; k < self->jacobian->n_delayed; k++)
        {
          const guint e = self->jacobian->delayed[k];
          const BwWaveEntry entry = self->jacobian->entries[e];

          rhs[entry.row] += bw_wave_jacobian_value (self->jacobian, phase, e)
                            * self->blocks[entry.block * self->order + entry.column];
        }
      if (self->jacobian->is_nonlocal && self->jacobian->n_blocks > 1)
        bw_wave_jacobian_add_nonlocal (self->jacobian, phase, self->blocks, self->order, rhs);
    }
  bw_sparse_lu_solve (g_ptr_array_index (self->factors, self->step), stages, 1);
  bw_gmres_forget (self->gmres);
  return !self->jacobian->is_nonlocal
         || bw_gmres_solve (self->gmres, apply_nonlocal, self, NONLOCAL_TOLERANCE, stages, NULL);
}

static void
drop_totals (const BwWaveMarch *self, double *slice)
{
  const BwHabitat *habitat = self->habitat;
  const guint n_free = self->wave->n_free;

  for (gsize k = 0; k < habitat->n_totals; k++)
    {
      double total = 0;

      for (guint i = 0; i < self->order; i++)
        total +=
            habitat->weights[k * habitat->n + i / n_free] * bw_wave_node_weight (self->wave, i % n_free) * slice[i];
      for (guint i = 0; i < self->order; i++)
        slice[i] -= habitat->pushes[k * habitat->n + i / n_free] * total;
    }
}

void
bw_wave_march_apply (BwWaveMarch *self, const double *in, double *out)
{
  const gsize size = bw_wave_march_size (self), advance = (gsize) self->n_steps * STAGES * self->order;
  gboolean is_solved = TRUE;

  for (gsize first = 0; first < size; first += self->order)
    {
      for (gsize i = 0; i < self->order; i++)
        self->line[first + i] = in[first + i] * self->units[i];
      drop_totals (self, self->line + first);
    }
  for (self->step = 0; self->step < self->n_steps && is_solved; self->step++)
    is_solved = take_step (self);
  for (gsize first = 0; first < size; first += self->order)
    for (gsize i = 0; i < self->order; i++)
      out[first + i] = is_solved ? self->line[advance + first + i] / self->units[i] : NAN;
  *self->work += BW_WORK_OF_PRODUCT * (advance * self->wave->n_states + size);
}
