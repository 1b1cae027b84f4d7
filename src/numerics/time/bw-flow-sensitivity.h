/* What a tangent needs beyond the rates' own derivatives, where it moves a parameter or the length of a delay.
 *
 * The derivative v of a solution by a parameter p obeys v′ = Σ A_j [v(t − τ_j) − u′(t − τ_j) ∂τ_j] + ∂f + ∂D ∇²u.
 */
#pragma once

#include "numerics/time/bw-flow.h"

static inline gboolean
bw_flow_moves_lags (const BwFlow *flow)
{
  return flow->sensitivity != NULL && flow->sensitivity->moves_lags;
}

/* As bw_system_differentiate (), along the tangent in @copy. */
void bw_flow_differentiate (const BwFlow *flow, guint copy, guint list, const double *arguments,
                            const double *direction, double clock, double *slopes);

/* Corrects the tangents in block @j of @delayed, which were read at the time @then from @segment, or with NULL from
 * the initial values. Where delays vary, flow->picked has the arguments, and @y and the earlier blocks their
 * tangents. */
void bw_flow_shift_tangents (BwFlow *flow, guint j, const BwSegment *segment, double then, const double *y,
                             double *delayed);

/* Adds ∂D ∇²u to the tangents' @rate. */
void bw_flow_spread_tangents (BwFlow *flow, const double *y, double *rate);

/* Whether a run carries the derivative by @parameter exactly. It does not where that moves a domain's or a window's
 * end, or the time or place of a jump that no event locates. */
gboolean bw_sensitivity_is_exact (const BwModel *model, guint parameter);
