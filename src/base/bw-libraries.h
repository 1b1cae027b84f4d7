/* The state of the numerical libraries that belongs to the whole process. */
#pragma once

/* Runs before main () in every program and test: base_dep makes the linker keep it. Nobody need call it. */
void bw_libraries_prepare (void);

/* Any other thread calls this before it computes: OpenBLAS's OpenMP build counts its threads for each caller. */
void bw_libraries_prepare_thread (void);
