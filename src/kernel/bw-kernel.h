/* A model with its compiled programs, each made when it is first needed. Threads share one kernel. */
#pragma once

#include "structure/bw-structure.h"

typedef struct _BwKernel BwKernel;

BwKernel *bw_kernel_new (BwModel *model);
BwKernel *bw_kernel_ref (BwKernel *kernel);
void bw_kernel_unref (BwKernel *kernel);
BwModel *bw_kernel_get_model (const BwKernel *kernel);

/* Worked out when it is first asked for. */
const BwStructure *bw_kernel_get_structure (BwKernel *kernel);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwKernel, bw_kernel_unref)
