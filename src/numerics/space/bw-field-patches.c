/* A habitat in patches, as if(abs(x − c) < a, r, −m) makes. Polynomials keep their accuracy only where each jump is
 * at a joint, so the joints are put there, and move with the parameters. */
#include "model/bw-pointwise.h"
#include "numerics/space/bw-field.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* The domain is searched in so many stretches. A patch inside one of them is missed. */
#define STRETCHES 2048
/* Jumps this near, as a share of the domain, are one; and at an end they are none. */
#define NEAR 1e-7

/* Reads the label of the patch at BW_LANES places: @from, and then evenly to @to. */
static const double *
read_labels (BwField *self, double from, double to)
{
  for (guint lane = 0; lane < BW_LANES; lane++)
    bw_lanes_position (self->rates)[lane] = self->length * (from + (to - from) * lane / (BW_LANES - 1));
  bw_lanes_run (self->rates, BW_LANES);
  return bw_lanes_outputs (self->rates)[bw_pointwise_patch (self->model->n_states, self->terms->len)];
}

/* The part of a @stretch in which the label first changes. FALSE where it does not. */
static gboolean
narrow (BwField *self, BwInterval *stretch)
{
  const double *labels = read_labels (self, stretch->lo, stretch->hi),
               step = (stretch->hi - stretch->lo) / (BW_LANES - 1);

  for (guint lane = 1; lane < BW_LANES; lane++)
    if (fabs (labels[lane] - labels[0]) > 0)
      {
        *stretch = (BwInterval){ .lo = stretch->lo + (lane - 1) * step, .hi = stretch->lo + lane * step };
        return TRUE;
      }
  return FALSE;
}

/* Returns their number, which is one more than BW_MOST_CUTS where there are too many. */
static guint
find_cuts (BwField *self, double cuts[BW_MOST_CUTS + 1])
{
  guint count = 0;

  for (double from = NEAR; from < 1 - NEAR && count <= BW_MOST_CUTS;)
    {
      BwInterval stretch = { .lo = from, .hi = fmin (1 - NEAR, from + (BW_LANES - 1.0) / STRETCHES) };

      from = stretch.hi;
      if (!narrow (self, &stretch))
        continue;
      for (gboolean is_there = TRUE; is_there && stretch.hi - stretch.lo > 2 * DBL_EPSILON;)
        is_there = narrow (self, &stretch);
      cuts[count++] = stretch.hi;
      from = stretch.hi + NEAR;
    }
  return count;
}

static void
measure_elements (BwField *self)
{
  for (guint element = 0; element < self->elements.count; element++)
    self->densities[element] = 1 / bw_elements_width (&self->elements, element);
}

void
bw_field_align (BwField *self)
{
  double cuts[BW_MOST_CUTS + 1];

  if (!bw_pointwise_has_patches (bw_kernel_get_model (self->pointwise)))
    return;

  const guint count = find_cuts (self, cuts);

  self->patches = count > BW_MOST_CUTS           ? BW_PATCHES_IGNORED
                  : count < self->elements.count ? BW_PATCHES_ALIGNED
                                                 : BW_PATCHES_TOO_MANY;

  /* A kernel's weights need equal elements. */
  for (guint k = 0; k < self->terms->len; k++)
    if (g_array_index (self->terms, BwSpaceTerm, k).kind > BW_TERM_MEAN)
      self->patches = BW_PATCHES_IGNORED;
  if (self->patches != BW_PATCHES_ALIGNED)
    return;
  bw_elements_cut (&self->elements, cuts, count);
  measure_elements (self);
}

void
bw_field_follow_patches (BwField *self)
{
  double cuts[BW_MOST_CUTS + 1];

  if (self->patches != BW_PATCHES_ALIGNED && self->patches != BW_PATCHES_CHANGED)
    return;
  self->patches = find_cuts (self, cuts) == self->elements.n_cuts ? BW_PATCHES_ALIGNED : BW_PATCHES_CHANGED;
  if (self->patches == BW_PATCHES_CHANGED)
    return;
  memcpy (self->elements.cuts, cuts, self->elements.n_cuts * sizeof *cuts);
  measure_elements (self);
}
