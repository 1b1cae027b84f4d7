/* What Budworm refuses, before it allocates. docs/limits.md lists the same figures. */
#pragma once

#define BW_MAX_MODEL_BYTES (4 << 20)
#define BW_MAX_DATA_BYTES (64 << 20)
#define BW_MAX_DATA_CELLS 4000000
#define BW_MAX_DATA_COLUMNS 1000
#define BW_MAX_SESSION_BYTES (128 << 20)
#define BW_MAX_NESTING 200
#define BW_MAX_TERMS 4000   /* operations that follow one another in one expression */
#define BW_MAX_NODES 500000 /* operations in a model, with its functions expanded */
#define BW_MAX_STATES 2000
#define BW_MAX_PARAMETERS 2000
#define BW_MAX_DELAYS 100
#define BW_MAX_PATTERN_UNKNOWNS 4000 /* states times nodes; a quarter of that with a delay, a mean or a kernel */
#define BW_MAX_PATTERN_STATES 18
#define BW_MAX_PATTERN_BRANCHES 40
#define BW_MAX_WAVE_MODES 32
#define BW_MAX_WAVE_HARMONICS 256
#define BW_MAX_WAVE_UNKNOWNS 60000 /* states times nodes times terms in time */
#define BW_MAX_WAVE_BRANCHES 40
#define BW_MAX_FRONT_UNKNOWNS 12000 /* and an eighth of that with a kernel */
#define BW_MAX_SPACE_TERMS 10000    /* derivatives in x and kernels; a laplacian counts three times */
#define BW_MAX_EVENTS 200
#define BW_MAX_NOISES 200
#define BW_MAX_SHAPE 100   /* of a gamma kernel */
#define BW_MAX_UNKNOWNS 40 /* of a fit */
#define BW_MAX_FIT_SERIES 40
#define BW_MAX_FIT_VALUES 100000
#define BW_MAX_FITS 50 /* that a session keeps */
#define BW_MAX_GRID 16384
#define BW_MAX_SWEEP 1000000 /* values of one parameter */
#define BW_MAX_PLANE_SIDE 2048
#define BW_MAX_RESULT_VALUES 50000000 /* numbers that one result holds */
#define BW_MAX_WORK_BYTES (1 << 30)   /* the workspace of one computation, such as a delay's history */
#define BW_MAX_THREADS 256
