/* A model with its compiled programs, each made when it is first needed. Threads share one kernel. */
#pragma once

#include "kernel/bw-sliding.h"
#include "structure/bw-structure.h"

typedef struct _BwKernel BwKernel;

BwKernel *bw_kernel_new (BwModel *model);
BwKernel *bw_kernel_ref (BwKernel *kernel);
void bw_kernel_unref (BwKernel *kernel);
BwModel *bw_kernel_get_model (const BwKernel *kernel);

/* Worked out when it is first asked for. */
const BwStructure *bw_kernel_get_structure (BwKernel *kernel);

/* The kernels of bw_model_in_form () and bw_sliding_derive (), which @kernel owns. The first is NULL where the
 * model is past a limit in that form. */
BwKernel *bw_kernel_get_in_form (BwKernel *kernel, BwForm form);
BwKernel *bw_kernel_get_sliding (BwKernel *kernel, const BwSurfaceSet *set);

/* Likewise, that of bw_pointwise_derive (). */
BwKernel *bw_kernel_get_pointwise (BwKernel *kernel);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwKernel, bw_kernel_unref)
