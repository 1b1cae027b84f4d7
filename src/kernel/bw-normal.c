/* The ziggurat takes 32 bits. The low byte picks a layer and a sign, and the rest is a place along that layer. In
 * 97 draws of 100 the place lies under the curve for certain, and the number is the place times the layer's width.
 * Many draws at once make that product here, and leave the others to GSL. It does not export its tables, so they
 * are read from its answers. */
#include "kernel/bw-normal.h"

#include "kernel/bw-lanes.h"
#include "model/bw-random.h"

#include <gsl/gsl_randist.h>
#include <pthread.h>

#define LAYER_BITS 8
#define LAYERS (1 << LAYER_BITS)
#define PLACES (1 << (32 - LAYER_BITS))

typedef struct
{
  guint64 key;
  guint32 first; /* the bits that it gives first */
  guint count;   /* of draws from it */
} Stream;

/* Filled once, and then only read. */
static struct
{
  double widths[LAYERS];
  guint32 limits[LAYERS]; /* places below this are certain */
} layers;

static inline guint64
next_key (guint64 key)
{
  return bw_random_mix (key, 1);
}

static Stream
open_stream (guint64 key)
{
  return (Stream){ .key = next_key (key), .first = (guint32) (next_key (key) >> 32) };
}

static unsigned long
next_bits (void *state)
{
  Stream *stream = state;

  if (stream->count++ == 0)
    return stream->first;
  stream->key = next_key (stream->key);
  return stream->key >> 32;
}

static double
next_uniform (void *state)
{
  return (double) next_bits (state) * 0x1p-32;
}

static double
next_normal (Stream *stream)
{
  static const gsl_rng_type counter = {
    .name = "counter", .max = G_MAXUINT32, .size = sizeof *stream, .get = next_bits, .get_double = next_uniform
  };

  return gsl_ran_gaussian_ziggurat (&(gsl_rng){ .type = &counter, .state = stream }, 1);
}

double
bw_normal_draw (guint64 key)
{
  Stream stream = open_stream (key);

  return next_normal (&stream);
}

double
bw_uniform_draw (guint64 key)
{
  Stream stream = open_stream (key);

  return next_uniform (&stream);
}

/* Whether GSL answers from these bits alone, with the product. */
static gboolean
is_certain (guint32 layer, guint32 place, double width)
{
  Stream stream = { .first = place << LAYER_BITS | layer };

  return next_normal (&stream) == place * width && stream.count == 1;
}

static void
read_layers (void)
{
  for (guint32 layer = 0; layer < LAYERS; layer++)
    {
      guint32 certain = 0;

      layers.widths[layer] = next_normal (&(Stream){ .first = 1 << LAYER_BITS | layer });
      for (guint32 more = PLACES / 2; more > 0; more /= 2)
        certain += is_certain (layer, certain + more, layers.widths[layer]) ? more : 0;
      layers.limits[layer] = certain > 0 ? certain + 1 : 0;
    }
}

BW_VECTORISED static void
draw_some (const guint64 *keys, guint64 offset, gsize count, double *out)
{
  guint64 bits[BW_LANES];
  guint8 doubtful[BW_LANES];
  gsize n_doubtful = 0;

#pragma omp simd
  for (gsize k = 0; k < count; k++)
    bits[k] = next_key (keys[k] + offset) >> 32;
#pragma GCC unroll 4
  for (gsize k = 0; k < count; k++)
    {
      const guint32 layer = bits[k] % LAYERS, place = (guint32) bits[k] >> LAYER_BITS;

      out[k] = place * layers.widths[layer];
      doubtful[n_doubtful] = (guint8) k;
      n_doubtful += place >= layers.limits[layer];
    }
  for (gsize k = 0; k < n_doubtful; k++)
    out[doubtful[k]] = bw_normal_draw (keys[doubtful[k]] + offset);
}

void
bw_normal_draw_many (const guint64 *keys, guint64 offset, gsize count, double *out)
{
  static pthread_once_t once = PTHREAD_ONCE_INIT; /* ThreadSanitizer cannot see into GOnce */

  pthread_once (&once, read_layers);
  for (gsize first = 0; first < count; first += BW_LANES)
    draw_some (keys + first, offset, MIN (count - first, BW_LANES), out + first);
}
