/* In the "simpler" form of Walker and Zhou (1994): the images A z_j of the directions are made orthonormal,
 * A Z = C R. A right side's first direction is its residual, and each later one is the latest column of C. */
#include "numerics/algebra/bw-gmres.h"

#include "numerics/algebra/bw-orthogonal.h"

#include <float.h>
#include <math.h>
#include <string.h>

struct _BwGmres
{
  guint size, capacity, count;
  double *images;      /* C, a row for each direction */
  double *triangle;    /* R, packed by columns */
  double **directions; /* NULL where it is the image before */
  double *shares;      /* of each image in the right side */
};

BwGmres *
bw_gmres_new (guint size, guint capacity)
{
  BwGmres *self = g_new (BwGmres, 1);

  *self = (BwGmres){ .size = size,
                     .capacity = capacity,
                     .images = g_new (double, (gsize) capacity *size),
                     .triangle = g_new (double, (gsize) capacity *(capacity + 1) / 2),
                     .directions = g_new0 (double *, capacity),
                     .shares = g_new (double, capacity) };
  return self;
}

void
bw_gmres_forget (BwGmres *self)
{
  for (guint j = 0; j < self->count; j++)
    g_clear_pointer (&self->directions[j], g_free);
  self->count = 0;
}

void
bw_gmres_free (BwGmres *self)
{
  if (self == NULL)
    return;
  bw_gmres_forget (self);
  g_free (self->images);
  g_free (self->triangle);
  g_free (self->directions);
  g_free (self->shares);
  g_free (self);
}

guint
bw_gmres_n_directions (const BwGmres *self)
{
  return self->count;
}

static double *
image_at (const BwGmres *self, gsize j)
{
  return self->images + j * self->size;
}

static const double *
direction_at (const BwGmres *self, gsize j)
{
  return self->directions[j] != NULL ? self->directions[j] : image_at (self, j - 1);
}

static double *
column_at (const BwGmres *self, gsize j)
{
  return self->triangle + j * (j + 1) / 2;
}

static double
length_of (const BwGmres *self, const double *vector)
{
  return sqrt (bw_dot (vector, vector, self->size));
}

/* Takes from @vector its parts along the images from @first to before @last. */
static void
remove_parts (const BwGmres *self, guint first, guint last, double *vector, double *parts)
{
  for (guint j = first; j < last; j++)
    {
      parts[j] = bw_dot (image_at (self, j), vector, self->size);
      bw_add_multiple (vector, -parts[j], image_at (self, j), self->size);
    }
}

/* @direction is NULL for the latest image. FALSE where its image is nothing new. */
static gboolean
extend (BwGmres *self, BwOperatorFunc apply, gpointer data, const double *direction)
{
  const guint j = self->count;
  double *image = image_at (self, j), *column = column_at (self, j);

  apply (data, direction != NULL ? direction : image_at (self, j - 1), image);
  remove_parts (self, 0, j, image, column);
  column[j] = length_of (self, image);
  if (!(column[j] > DBL_EPSILON * sqrt (bw_dot (column, column, j)) && isfinite (column[j])))
    return FALSE;

  const double shrink = 1 / column[j];

  for (guint i = 0; i < self->size; i++)
    image[i] *= shrink;
  self->directions[j] = direction != NULL ? g_memdup2 (direction, self->size * sizeof (double)) : NULL;
  self->count++;
  return TRUE;
}

gboolean
bw_gmres_solve (BwGmres *self, BwOperatorFunc apply, gpointer data, double tolerance, double *rhs, const BwJob *job)
{
  const double goal = tolerance * length_of (self, rhs);

  if (!isfinite (goal))
    return FALSE;
  remove_parts (self, 0, self->count, rhs, self->shares);
  for (gboolean is_first = TRUE; length_of (self, rhs) > goal; is_first = FALSE)
    {
      if (self->count == self->capacity || bw_job_is_cancelled (job)
          || !extend (self, apply, data, is_first ? rhs : NULL))
        return FALSE;
      remove_parts (self, self->count - 1, self->count, rhs, self->shares);
    }
  memset (rhs, 0, self->size * sizeof (double));
  for (guint j = self->count; j-- > 0;)
    {
      const double amount = self->shares[j] / column_at (self, j)[j];

      bw_add_multiple (self->shares, -amount, column_at (self, j), j);
      bw_add_multiple (rhs, amount, direction_at (self, j), self->size);
    }
  return TRUE;
}
