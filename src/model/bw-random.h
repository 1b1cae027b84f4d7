/* Counter-based random numbers: a draw is a function of its key, so it is the same on any thread and in any lane.
 */
#pragma once

/* Uniform on [0, 1). A draw can be the key of another. @place counts to single precision, so that two roundings of
 * one position draw the same number; whole numbers up to 2²⁴ are all distinct. */
double bw_random_draw (double key, double place);
