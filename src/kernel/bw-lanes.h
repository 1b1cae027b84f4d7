/* One of a model's programs, with registers of its own, evaluated at many points at once: the values of a sweep,
 * or the points of a grid. One thread uses it. A lane's numbers do not depend on its neighbours. */
#pragma once

#include "kernel/bw-kernel.h"
#include "kernel/bw-program-kind.h"

#define BW_LANES 64

/* Compiles a function once for each vector instruction set, to be chosen when the program starts.
 * ThreadSanitizer is not yet running at that point, and crashes. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__SANITIZE_THREAD__) && !defined(__clang__)
#define BW_VECTORISED __attribute__ ((target_clones ("avx512f", "avx2", "default")))
#else
#define BW_VECTORISED
#endif

typedef struct _BwLanes BwLanes;

/* Each register is an array of @stride numbers, which is 1 or BW_LANES. Inputs start at zero. */
BwLanes *bw_lanes_new (BwKernel *kernel, BwProgramKind kind, guint index, guint stride);
void bw_lanes_free (BwLanes *lanes);

/* The inputs. Those of one kind follow one another, a stride apart. */
double *bw_lanes_time (BwLanes *lanes);
double *bw_lanes_position (BwLanes *lanes); /* x, and then y */
double *bw_lanes_parameters (BwLanes *lanes);
double *bw_lanes_noises (BwLanes *lanes);
double *bw_lanes_arguments (BwLanes *lanes); /* and after them the directions */

/* Where each output will be. An output may be an input's own register. */
const double *const *bw_lanes_outputs (const BwLanes *lanes);

/* Computes what depends only on the parameters, after they have changed. */
void bw_lanes_prepare (BwLanes *lanes);

/* Gives every lane the same parameters, and prepares. */
void bw_lanes_set_parameters (BwLanes *lanes, const double *parameters);

/* For random (). The lanes stand for the runs of a seed from @first_run on, each @run_step after the one before. */
void bw_lanes_set_seed (BwLanes *lanes, guint seed, guint first_run, guint run_step);

/* Evaluates at least the first @count lanes. */
void bw_lanes_run (BwLanes *lanes, guint count);

/* For BW_PROGRAM_JACOBIAN: the place of each entry in the matrix. */
const guint32 *bw_lanes_entries (const BwLanes *lanes, guint *count);

/* exp or log of @count numbers, a multiple of 8, with the processor's vector instructions. */
void bw_lanes_apply (BwOp op, double *out, const double *in, guint count);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwLanes, bw_lanes_free)
