/* Where a model lives: nowhere, or on an interval or a rectangle with its modes. Code asks this table and never
 * tests which it is. */
#pragma once

#include <glib.h>

typedef struct
{
  const char *name;        /* as in a “domain” statement; NULL without a domain */
  const char *description; /* marked with N_(), to follow “0 ≤ x ≤ L,” */
  gboolean has_domain;
  gboolean is_rectangle; /* its ends, wavenumbers and eigenfunctions below are then those along either side */
  gboolean has_constant_states; /* a state can be constant and not zero, so a uniform solution stays uniform */
  guint first_mode;
  gboolean wraps; /* the two ends are one place */
  double mirror;  /* unless it wraps, a field continues past an end as its mirror image times this */

  /* Two places, as shares of the length, that are not mirror images and where a field is free to move. A single
   * number is read at the first. */
  double probes[2];

  /* k, where the Laplacian multiplies the mode by −k². */
  double (*wavenumber) (guint mode, double length);

  /* How many independent eigenfunctions share that wavenumber. */
  guint (*multiplicity) (guint mode);

  /* One of them, with a crest of 1, at a share of the length. @copy is below the multiplicity. */
  double (*eigenfunction) (guint mode, guint copy, double share);
} BwSpace;

/* No domain: one place, and the one mode 0. It is also the space of a domain's uniform solutions. */
extern const BwSpace bw_space_none;

/* The space of a boundary condition's name, or NULL: an interval, and a rectangle. */
const BwSpace *bw_space_find (const char *name);
const BwSpace *bw_space_find_rectangle (const char *name);
