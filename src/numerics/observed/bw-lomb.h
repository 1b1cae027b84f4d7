/* The Lomb–Scargle periodogram with a floating mean: at each frequency, the share of a series' variance that a
 * least-squares sinusoid explains. Prepared once for a set of times, and run for many series. */
#pragma once

#include <glib.h>

typedef struct _BwLomb BwLomb;

/* For the frequencies @step, 2 @step, … @count × @step. @t, ascending from 0, is borrowed. */
BwLomb *bw_lomb_new (const double *t, guint n, double step, guint count);
void bw_lomb_free (BwLomb *lomb);

/* Room for bw_lomb_run (), one for each thread. Free it with g_aligned_free (). */
double *bw_lomb_new_room (const BwLomb *lomb);

/* At every frequency, by FFT, to about 0.001. @y has mean 0. */
void bw_lomb_run (const BwLomb *lomb, const double *y, double *room, double *power);

/* The frequency from @lo to @hi with the most @power, by direct sums. The two differ by at most one cycle in the
 * record. */
double bw_lomb_find_peak (const BwLomb *lomb, const double *y, double lo, double hi, double *power);

/* |mean e^{iωt}| at frequency @index, from 0: near 1 where the sampling itself repeats. */
double bw_lomb_window (const BwLomb *lomb, guint index);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwLomb, bw_lomb_free)
