/* The model linearised along a cycle, in one spatial mode:
 *
 *   v′(t) = (A₀(t) − k²D) v(t) + Σ A_j(t) v(t − τ_j),
 *
 * or v ↦ A₀(t) v for a map. Its monodromy operator carries a history of v once round the cycle. It is never written
 * out: applying it is one march through a mesh of its own, by Radau collocation. */
#pragma once

#include "base/bw-job.h"
#include "kernel/bw-system.h"
#include "numerics/cycles/bw-cycle-transport.h"

typedef struct _BwMonodromy BwMonodromy;

typedef enum
{
  BW_MONODROMY_PLAIN,
  BW_MONODROMY_ACROSS,   /* of a flow without delays, in mode 0: drops the part along the orbit at every knot */
  BW_MONODROMY_ALONG,    /* likewise, but keeps only that part */
  BW_MONODROMY_MAJORANT, /* every coupling replaced by its size: bounds this mode and all higher ones */
} BwMonodromyKind;

/* @system has the cycle's parameters. The mesh is the cycle's, divided where v can change faster than the orbit
 * does, and then into @refinement parts. NULL where a derivative is not finite, a delay is negative, or the
 * history would be too long to hold.
 *
 * With @transport, which may be NULL, D is zero and the A_j are those of that one mode. */
BwMonodromy *bw_monodromy_new (BwSystem *system, const BwCycle *cycle, guint refinement,
                               const BwCycleTransport *transport);
void bw_monodromy_free (BwMonodromy *self);

/* How many numbers a history has, and whether it is longer than the present moment. */
guint bw_monodromy_size (const BwMonodromy *self);
gboolean bw_monodromy_has_memory (const BwMonodromy *self);

/* Whether something decays too fast for the mesh, which then damps it by less than it should. */
gboolean bw_monodromy_is_stiff (const BwMonodromy *self);

/* The integral of the trace of the Jacobian over the period, for a flow without memory. */
double bw_monodromy_divergence (const BwMonodromy *self);

/* Sets what bw_monodromy_apply () does. FALSE where a step cannot be solved, or after a cancel. */
gboolean bw_monodromy_prepare (BwMonodromy *self, double wavenumber, BwMonodromyKind kind, const BwJob *job);

/* Each state is measured in units of its size on the cycle. */
void bw_monodromy_apply (BwMonodromy *self, const double *in, double *out);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwMonodromy, bw_monodromy_free)
