#include "model/bw-space.h"

#include <glib/gi18n.h>
#include <math.h>

static double
no_waves (guint mode, double length)
{
  return 0;
}

static double
half_waves (guint mode, double length)
{
  return mode == 0 ? 0 : G_PI * mode / length;
}

static double
whole_waves (guint mode, double length)
{
  return mode == 0 ? 0 : 2 * G_PI * mode / length;
}

static guint
single (guint mode)
{
  return 1;
}

static guint
paired (guint mode)
{
  return mode > 0 ? 2 : 1;
}

static double
constant (guint mode, guint copy, double share)
{
  return 1;
}

static double
cosine (guint mode, guint copy, double share)
{
  return cos (G_PI * mode * share);
}

static double
sine (guint mode, guint copy, double share)
{
  return sin (G_PI * mode * share);
}

static double
fourier (guint mode, guint copy, double share)
{
  return copy == 0 ? cos (2 * G_PI * mode * share) : sin (2 * G_PI * mode * share);
}

const BwSpace bw_space_none = {
  .has_constant_states = TRUE,
  .mirror = 1,
  .wavenumber = no_waves,
  .multiplicity = single,
  .eigenfunction = constant,
};

#define NEUMANN                                                                                                    \
  .name = "neumann", .has_domain = TRUE, .has_constant_states = TRUE, .mirror = 1, .probes = { 0, 1 },             \
  .wavenumber = half_waves, .multiplicity = single, .eigenfunction = cosine
#define DIRICHLET                                                                                                  \
  .name = "dirichlet", .has_domain = TRUE, .first_mode = 1, .mirror = -1, .probes = { 0.5, 0.25 },                 \
  .wavenumber = half_waves, .multiplicity = single, .eigenfunction = sine
#define PERIODIC                                                                                                   \
  .name = "periodic", .has_domain = TRUE, .has_constant_states = TRUE, .wraps = TRUE, .mirror = 1,                 \
  .probes = { 0, 0.5 }, .wavenumber = whole_waves, .multiplicity = paired, .eigenfunction = fourier

static const BwSpace domains[] = {
  /* Translators: a boundary condition, after "0 ≤ x ≤ π,". */
  { NEUMANN, .description = N_ ("no flux at the ends") },
  { DIRICHLET, .description = N_ ("zero at the ends") },
  { PERIODIC, .description = N_ ("with the ends joined") },
  { NEUMANN, .is_rectangle = TRUE, .description = N_ ("no flux at the edges") },
  { DIRICHLET, .is_rectangle = TRUE, .description = N_ ("zero at the edges") },
  { PERIODIC, .is_rectangle = TRUE, .description = N_ ("with opposite edges joined") },
};

static const BwSpace *
find (const char *name, gboolean is_rectangle)
{
  for (gsize i = 0; i < G_N_ELEMENTS (domains); i++)
    if (g_str_equal (domains[i].name, name) && domains[i].is_rectangle == is_rectangle)
      return &domains[i];
  return NULL;
}

const BwSpace *
bw_space_find (const char *name)
{
  return find (name, FALSE);
}

const BwSpace *
bw_space_find_rectangle (const char *name)
{
  return find (name, TRUE);
}
