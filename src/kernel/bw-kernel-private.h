#pragma once

#include "kernel/bw-kernel.h"
#include "kernel/bw-program-kind.h"
#include "kernel/bw-program.h"

/* Owned by the kernel. */
BwProgram *bw_kernel_get_program (BwKernel *kernel, BwProgramKind kind, guint index);

/* The rates as they are compiled, then their derivatives along one set of directions. Owned by the kernel. */
const BwGraph *bw_kernel_get_rate_graph (BwKernel *kernel, const BwNode **roots);
