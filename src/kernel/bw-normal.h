/* Standard normal numbers from GSL's ziggurat. Each is a function of a key, which starts a stream of its own. */
#pragma once

#include <glib.h>

double bw_normal_draw (guint64 key);

/* The same numbers, several times as fast, for each of @count @keys plus @offset. */
void bw_normal_draw_many (const guint64 *keys, guint64 offset, gsize count, double *out);

/* Uniform on [0, 1). */
double bw_uniform_draw (guint64 key);
