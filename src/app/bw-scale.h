/* The map between a slider's position, from 0 to 1, and a value. */
#pragma once

#include <glib.h>

/* TRUE for a range of one sign that spans a factor of more than a hundred. */
gboolean bw_scale_is_logarithmic (double lo, double hi);

/* A value outside the range gives the nearer end. */
double bw_scale_position (double lo, double hi, double value);

/* Rounded to the digits that a slider can tell apart, with both ends exact. */
double bw_scale_value (double lo, double hi, double position);

/* The shortest decimal that is within about half of @resolution of @value. */
double bw_scale_round (double value, double resolution);

/* The power of ten of the last digit of @value, but no coarser than a slider over the range is. */
double bw_scale_last_digit (double lo, double hi, double value);
