#include "numerics/steady/bw-roots.h"

#include "numerics/algebra/bw-graded.h"
#include "numerics/steady/bw-winding.h"

#include <float.h>
#include <math.h>

/* The QR method's error, as a share of the fastest rate. */
#define EIGENVALUE_ERROR (48 * DBL_EPSILON)

/* The equilibrium's own error moves a root: by this share of itself, or of 1/τ with a delay; by this share of the
 * terms that it is made of; and a multiplier by this much. */
#define OWN_SHARE 1e-10
#define TERM_ERROR (1000 * DBL_EPSILON)
#define MULTIPLIER_ERROR 1e-12

/* The square root of the first, and of the last: how far that error can part a double root. */
#define SPLIT_ROOT 1e-5

/* Modes are kept that would be unstable with the couplings this much stronger, as they are about to become so. */
#define MODE_MARGIN 1.3

/* Diffusion this many times faster than every reaction has reached its limit. */
#define FAST_DIFFUSION 1000

#define MAX_WANTED 1000
#define MAX_COUNTED 100000

static gboolean
has_countless_roots (const BwLinear *linear)
{
  return linear->longest > 0;
}

/* Where the coarse error, which is a share of the fastest rate, comes near deciding, the root's own is worked out.
 */
double
bw_roots_tolerance (BwLinear *linear, guint mode, double complex root)
{
  double scale = bw_linear_scale (linear, mode), coarse = EIGENVALUE_ERROR * scale;
  if (has_countless_roots (linear))
    return OWN_SHARE * fmin (scale, 1 / linear->longest);
  if (linear->dynamics->still_root != 0)
    return MULTIPLIER_ERROR + coarse;

  double own = OWN_SHARE * cabs (root);
  if (linear->n == 1 || coarse <= own || !(fabs (creal (root)) < OWN_SHARE * scale))
    return coarse + own;
  return own + fmin (coarse, TERM_ERROR * bw_linear_root_terms (linear, mode, root) + DBL_EPSILON * coarse);
}

/* Takes from @found, the upper roots of mode 0, those that only hold the totals. All are there unless @partial. */
static void
drop_held_roots (const BwLinear *linear, GArray *found, gboolean partial)
{
  for (guint dropped = 0; dropped < linear->n_held && found->len > 0; dropped++)
    {
      double complex *roots = &g_array_index (found, double complex, 0);
      guint nearest = 0;
      for (guint i = 1; i < found->len; i++)
        if (cabs (roots[i] - linear->held_root) < cabs (roots[nearest] - linear->held_root))
          nearest = i;
      if (partial && cabs (roots[nearest] - linear->held_root) > SPLIT_ROOT * fabs (linear->held_root))
        return;

      /* Rounding can split a double root into a pair. */
      if (cimag (roots[nearest]) != 0)
        roots[nearest] = creal (roots[nearest]);
      else
        g_array_remove_index (found, nearest);
    }
}

/* Fills @found, which is empty, with the upper roots of a mode with no delay: the eigenvalues of A₀ − k²D. */
static gboolean
list_eigenvalues (const BwLinear *linear, guint mode, GArray *found)
{
  gsize n = linear->n;
  g_autofree double complex *values = g_new (double complex, n);
  g_autofree double *a = g_memdup2 (bw_linear_instant (linear, mode), n * n * sizeof (double));
  for (gsize i = 0; i < n; i++)
    a[i * n + i] -= bw_linear_wavenumber_squared (linear, mode) * linear->diffusion[i];
  if (!bw_graded_eigenvalues (n, a, values))
    return FALSE;

  for (gsize i = 0; i < n; i++)
    {
      gboolean is_real = fabs (cimag (values[i])) <= MULTIPLIER_ERROR * fabs (creal (values[i]));
      double complex root = is_real ? creal (values[i]) : values[i];
      if (cimag (root) >= 0)
        g_array_append_val (found, root);
    }
  if (mode == 0)
    drop_held_roots (linear, found, FALSE);
  return TRUE;
}

static GArray *
new_list (void)
{
  return g_array_new (FALSE, FALSE, sizeof (double complex));
}

int
bw_roots_count (BwLinear *linear, guint mode, guint limit, GArray *near)
{
  if (has_countless_roots (linear))
    return bw_winding_count (linear, mode, bw_roots_tolerance (linear, mode, 0), limit, near);

  g_autoptr (GArray) found = near ? g_array_ref (near) : new_list ();
  if (!list_eigenvalues (linear, mode, found))
    return BW_ROOTS_UNKNOWN;
  guint count = 0;
  for (guint i = 0; i < found->len; i++)
    {
      double complex root = g_array_index (found, double complex, i);
      double growth = bw_linear_growth (linear, root);
      if (growth > 0 && growth > bw_roots_tolerance (linear, mode, root))
        count += cimag (root) == 0 ? 1 : 2;
    }
  return count > limit ? BW_ROOTS_TOO_MANY : (int) count;
}

void
bw_roots_follow (BwLinear *linear, guint mode, double complex *roots, guint count)
{
  g_autoptr (GArray) found = NULL;
  if (!has_countless_roots (linear))
    list_eigenvalues (linear, mode, found = new_list ());

  for (guint i = 0; i < count; i++)
    {
      double complex guess = roots[i];
      if (found || !bw_linear_polish (linear, mode, &roots[i]))
        roots[i] = NAN;
      double least = INFINITY;
      for (guint j = 0; found && j < found->len; j++)
        {
          double complex root = g_array_index (found, double complex, j), gap = root - guess;
          double square = creal (gap) * creal (gap) + cimag (gap) * cimag (gap);
          if (square < least)
            {
              least = square;
              roots[i] = root;
            }
        }
    }
}

static int
compare_roots (gconstpointer a, gconstpointer b, gpointer linear)
{
  const BwRoot *first = a, *second = b;
  double lead = bw_linear_growth (linear, first->value) - bw_linear_growth (linear, second->value);
  if (lead == 0)
    lead = (double) second->mode - first->mode;
  if (lead == 0)
    lead = cimag (first->value) - cimag (second->value);
  return (lead < 0) - (lead > 0);
}

gboolean
bw_roots_of_mode (BwLinear *linear, guint mode, guint wanted, GArray *roots)
{
  g_autoptr (GArray) found = new_list ();
  g_autoptr (GArray) both = g_array_new (FALSE, FALSE, sizeof (BwRoot));
  gboolean complete =
      has_countless_roots (linear)
          ? bw_winding_rightmost (linear, mode, -2 * bw_roots_tolerance (linear, mode, 0), wanted, found)
          : list_eigenvalues (linear, mode, found);
  if (has_countless_roots (linear) && mode == 0)
    drop_held_roots (linear, found, TRUE);

  for (guint i = 0; i < found->len; i++)
    {
      double complex value = g_array_index (found, double complex, i);
      BwRoot pair[] = { { .value = value, .mode = mode }, { .value = conj (value), .mode = mode } };
      g_array_append_vals (both, pair, cimag (value) == 0 ? 1 : 2);
    }
  g_array_sort_with_data (both, compare_roots, linear);
  g_array_append_vals (roots, both->data, both->len);
  return complete;
}

/* The first mode from which no root is right of @sigma, or BW_MAX_MODE + 1. */
static guint
first_quiet_mode (BwLinear *linear, double sigma, double margin)
{
  guint lo = MAX (linear->space->first_mode, linear->n_held > 0), hi = lo;
  while (!bw_winding_excludes (linear, bw_linear_least_from (linear, hi), sigma, 0, margin))
    {
      if (hi >= BW_MAX_MODE)
        return BW_MAX_MODE + 1;
      lo = hi + 1;
      hi = MIN (2 * hi + 1, BW_MAX_MODE);
    }
  while (lo < hi)
    {
      guint middle = (lo + hi) / 2;
      if (bw_winding_excludes (linear, bw_linear_least_from (linear, middle), sigma, 0, margin))
        hi = middle;
      else
        lo = middle + 1;
    }
  return hi;
}

/* On a rectangle: the first mode from which every k² is at least @square, or BW_MAX_MODE + 1. */
static guint
first_pair_beyond (BwLinear *linear, double square)
{
  guint lo = linear->space->first_mode + 1, hi = BW_MAX_MODE + 1;
  while (lo < hi)
    {
      guint middle = (lo + hi) / 2;
      if (bw_linear_wavenumber_squared (linear, bw_linear_least_from (linear, middle)) >= square)
        hi = middle;
      else
        lo = middle + 1;
    }
  return hi;
}

/* Where some states do not diffuse, the roots of high modes tend to those of these states alone. This is the mode
 * at which the slowest diffusion is far faster than any reaction. */
static double
limiting_mode (BwLinear *linear)
{
  double slowest = INFINITY;
  for (guint i = 0; i < linear->n; i++)
    if (linear->diffusion[i] > 0)
      slowest = fmin (slowest, linear->diffusion[i]);

  const double square = FAST_DIFFUSION * bw_linear_scale (linear, 0) / slowest;

  return linear->space->is_rectangle ? first_pair_beyond (linear, square)
                                     : 1 + ceil (sqrt (square) / linear->wavenumber);
}

static gboolean
is_quiet_within_envelope (BwLinear *linear, guint mode)
{
  gboolean is_quiet = TRUE;

  for (int sign = -1; sign <= 1; sign += 2)
    {
      linear->transport->waves->envelope = sign;
      linear->transport->wavenumber = NAN;
      is_quiet = is_quiet && bw_winding_excludes (linear, mode, 0, 0, MODE_MARGIN);
    }
  linear->transport->waves->envelope = 0;
  linear->transport->wavenumber = NAN;
  return is_quiet;
}

/* With transport a quiet mode can lie below loud ones. So modes are tried in steps well within the margin, up to
 * one at which every state's diffusion outruns the fastest coupling and every kernel has died away. */
static guint
last_transported_mode (BwLinear *linear)
{
  const double reach = bw_waves_least_reach (linear->transport->waves);
  const double least_wavenumber = isfinite (reach) ? sqrt (FAST_DIFFUSION) / reach : 0,
               scale = bw_linear_scale (linear, 0);
  guint last = 1;

  for (guint mode = 1, next; mode <= BW_MAX_MODE; mode = next)
    {
      const gboolean is_quiet = is_quiet_within_envelope (linear, mode);
      gboolean is_limit = mode * linear->wavenumber >= least_wavenumber;

      next = mode + 1 + mode / 10;
      last = is_quiet ? last : next;
      for (gsize i = 0; i < linear->n && is_limit; i++)
        is_limit = bw_system_get_model (linear->system)->states[i].order < 2
                   || fabs (bw_linear_instant (linear, mode)[i * linear->n + i]) >= FAST_DIFFUSION * scale;
      if (is_limit)
        return last;
    }
  return last <= BW_MAX_MODE / 2 ? last : G_MAXUINT;
}

guint
bw_roots_last_mode (BwLinear *linear)
{
  if (linear->transport != NULL && linear->space->has_domain)
    return last_transported_mode (linear);
  if (!linear->space->has_domain)
    return 0;

  double last = fmin (first_quiet_mode (linear, 0, MODE_MARGIN), limiting_mode (linear));
  return last > BW_MAX_MODE ? G_MAXUINT : (guint) last;
}

int
bw_roots_count_unstable (BwLinear *linear, guint enough)
{
  guint last = bw_roots_last_mode (linear), total = 0;
  gboolean known = last != G_MAXUINT;
  enough = CLAMP (enough, 1, MAX_COUNTED);
  for (guint mode = linear->space->first_mode; mode <= MIN (last, BW_MAX_MODE); mode++)
    {
      int count = bw_roots_count (linear, mode, enough - total - 1, NULL);
      if (count == BW_ROOTS_TOO_MANY)
        return enough;
      if (bw_job_is_cancelled (linear->job))
        return -1;
      known = known && count >= 0;
      total += MAX (count, 0);

      /* The last mode is stable unless it stands for all those after it. */
      if (count > 0 && mode == last && linear->space->has_domain)
        return enough;
    }
  return known ? (int) total : -1;
}

static void
judge (BwSpectrum *spectrum, BwLinear *linear)
{
  g_array_sort_with_data (spectrum->roots, compare_roots, linear);
  spectrum->n_unstable = spectrum->n_critical = 0;
  for (guint i = 0; i < spectrum->roots->len; i++)
    {
      const BwRoot *root = &g_array_index (spectrum->roots, BwRoot, i);
      double growth = bw_linear_growth (linear, root->value);
      double tolerance = bw_roots_tolerance (linear, root->mode, root->value);
      spectrum->n_unstable += growth > tolerance;
      spectrum->n_critical += fabs (growth) <= tolerance;
    }
  spectrum->stability = spectrum->n_unstable > 0   ? BW_STABILITY_UNSTABLE
                        : !spectrum->complete      ? BW_STABILITY_UNKNOWN
                        : spectrum->n_critical > 0 ? BW_STABILITY_CRITICAL
                                                   : BW_STABILITY_STABLE;
}

static double
real_part_at (const GArray *roots, guint index)
{
  return creal (g_array_index (roots, BwRoot, index).value);
}

/* Takes modes in turn, keeping the roots right of a line that moves right as more are found, until no later mode
 * can have a root right of it. */
static void
gather_modes (BwSpectrum *spectrum, BwLinear *linear, guint wanted)
{
  GArray *roots = spectrum->roots;
  guint first = linear->space->first_mode, last = bw_roots_last_mode (linear);
  guint most = MAX (wanted, BW_MAX_UNSTABLE_ROOTS), end = MIN (last, BW_MAX_MODE - wanted) + wanted;
  double line = -INFINITY;

  /* Once a rectangle's sides have changed, the next pairs by wavenumber may have any number. */
  for (guint mode = first; mode <= first + wanted && linear->space->is_rectangle; mode++)
    end = CLAMP (first_pair_beyond (linear, bw_linear_wavenumber_squared (linear, mode)), end, BW_MAX_MODE);
  spectrum->complete = last != G_MAXUINT;

  for (guint mode = first; mode <= end; mode++)
    {
      if (bw_job_is_cancelled (linear->job))
        {
          spectrum->complete = FALSE;
          return;
        }
      if (isfinite (line) && bw_winding_excludes (linear, mode, line, 0, 1))
        {
          if (linear->transport == NULL
              && bw_winding_excludes (linear, bw_linear_least_from (linear, mode), line, 0, 1))
            return;
          continue;
        }
      if (isfinite (line) && has_countless_roots (linear) && bw_winding_count (linear, mode, line, 0, NULL) == 0)
        continue;

      spectrum->complete &= bw_roots_of_mode (linear, mode, wanted, roots);
      judge (spectrum, linear);
      if (spectrum->n_unstable > most || (mode == last && bw_roots_count (linear, mode, 0, NULL) != 0))
        spectrum->complete = FALSE;

      guint keep = spectrum->complete ? MAX (wanted, spectrum->n_unstable + spectrum->n_critical + 1) : wanted;
      if (keep < roots->len && cimag (g_array_index (roots, BwRoot, keep - 1).value) > 0)
        keep++;
      if (keep > roots->len)
        continue;
      g_array_set_size (roots, keep);
      line = real_part_at (roots, keep - 1) + 10 * OWN_SHARE * cabs (g_array_index (roots, BwRoot, keep - 1).value);
    }
}

BwSpectrum *
bw_spectrum_compute (BwLinear *linear, guint wanted, const BwJob *job)
{
  BwSpectrum *spectrum = g_new0 (BwSpectrum, 1);
  const BwJob *outer = linear->job;
  spectrum->roots = g_array_new (FALSE, FALSE, sizeof (BwRoot));
  linear->job = job;
  wanted = CLAMP (wanted, 1, MAX_WANTED);
  if (!linear->space->has_domain)
    spectrum->complete = bw_roots_of_mode (linear, 0, wanted, spectrum->roots);
  else
    gather_modes (spectrum, linear, wanted);
  judge (spectrum, linear);
  linear->job = outer;
  return spectrum;
}

void
bw_spectrum_pin_root (BwSpectrum *spectrum, BwLinear *linear)
{
  double still = linear->dynamics->still_root;
  BwRoot *nearest = NULL;
  for (guint i = 0; i < spectrum->roots->len; i++)
    {
      BwRoot *root = &g_array_index (spectrum->roots, BwRoot, i);
      if (root->mode == 0 && (!nearest || cabs (root->value - still) < cabs (nearest->value - still)))
        nearest = root;
    }
  if (!nearest
      || (!spectrum->complete
          && bw_linear_growth (linear, nearest->value) > 10 * SPLIT_ROOT * bw_linear_scale (linear, 0)))
    return;

  /* Rounding can split a double root into a pair. */
  double complex value = nearest->value;
  for (guint i = 0; i < spectrum->roots->len; i++)
    {
      BwRoot *root = &g_array_index (spectrum->roots, BwRoot, i);
      if (root->mode == 0 && (root->value == value || root->value == conj (value)))
        root->value = still;
    }
  judge (spectrum, linear);
}

void
bw_spectrum_free (BwSpectrum *spectrum)
{
  if (!spectrum)
    return;
  g_array_unref (spectrum->roots);
  g_free (spectrum);
}
