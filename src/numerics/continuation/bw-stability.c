#include "numerics/continuation/bw-stability.h"

#include "numerics/continuation/bw-continuation.h"

/* A velocity must be taken over much less than the stretch on which it is used, yet over more than the error of
 * the curve's points. */
#define NUDGE_SHARE 1e-3
#define LEAST_NUDGE 1e-11

BwSample *
bw_sample_new (guint n_unknowns, const double *x, const double *tangent)
{
  BwSample *sample = g_new0 (BwSample, 1);
  sample->x = g_memdup2 (x, n_unknowns * sizeof *x);
  sample->tangent = g_memdup2 (tangent, n_unknowns * sizeof *tangent);
  sample->n_unstable = BW_ROOTS_UNKNOWN;
  sample->modes = g_array_new (FALSE, FALSE, sizeof (BwModeRoots));
  sample->movers = g_array_new (FALSE, FALSE, sizeof (BwMover));
  return sample;
}

void
bw_sample_free (BwSample *sample)
{
  if (!sample)
    return;
  g_free (sample->x);
  g_free (sample->tangent);
  g_array_unref (sample->modes);
  g_array_unref (sample->movers);
  g_free (sample);
}

BwSample *
bw_sample_take (const BwRootSource *source, const double *x, const double *tangent, double nudge, guint mode,
                gboolean singular)
{
  BwSample *sample = bw_sample_new (source->n_unknowns, x, tangent);
  sample->nudge = nudge;
  sample->singular = singular;
  source->methods->sample (source->data, sample, mode);
  return sample;
}

double
bw_sample_nudge (const BwRootSource *source, double width)
{
  return CLAMP (NUDGE_SHARE * width * bw_continuation_last_step (source->continuation), LEAST_NUDGE,
                BW_USUAL_NUDGE);
}

BwSample *
bw_sample_inside (const BwRootSource *source, double fraction, double width, guint mode)
{
  g_autofree double *x = g_new (double, source->n_unknowns);
  g_autofree double *tangent = g_new (double, source->n_unknowns);
  gboolean on_curve = bw_continuation_inside (source->continuation, fraction, x, tangent);
  BwSample *sample = bw_sample_take (source, x, tangent, bw_sample_nudge (source, width), mode, FALSE);
  if (!on_curve)
    sample->n_unstable = BW_ROOTS_UNKNOWN;
  return sample;
}

BwModeRoots
bw_sample_mode (const BwSample *sample, guint mode)
{
  if (mode < sample->first_mode || mode - sample->first_mode >= sample->modes->len)
    return (BwModeRoots){ 0 };
  return g_array_index (sample->modes, BwModeRoots, mode - sample->first_mode);
}
