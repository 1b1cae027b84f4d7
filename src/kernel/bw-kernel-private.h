#pragma once

#include "kernel/bw-lanes.h"
#include "kernel/bw-program.h"

/* Owned by the kernel. */
BwProgram *bw_kernel_get_program (BwKernel *kernel, BwProgramKind kind, guint index);
