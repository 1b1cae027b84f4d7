/* FFTW's planner is not thread-safe: hold this lock to create or destroy a plan. */
#pragma once

#include <complex.h>
#include <fftw3.h>

void bw_fftw_lock (void);
void bw_fftw_unlock (void);
