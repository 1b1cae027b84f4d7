/* What a tangent needs beyond the rates' own derivatives, where it moves a parameter or the length of a delay.
 *
 * The derivative v of a solution by a parameter p obeys v′ = Σ A_j [v(t − τ_j) − u′(t − τ_j) ∂τ_j] + ∂f + ∂D ∇²u.
 */
#pragma once

#include "numerics/time/bw-flow.h"

struct _BwSensitivity
{
  gboolean moves_lags, moves_diffusion;
  double *lags;          /* [delay][copy]: how its length changes along that tangent */
  double *diffusion;     /* [copy][state], likewise */
  double *history_rates; /* [state][point]: at the time that bw_flow_initial () last read */
  double *direction, *lengths, *modes, *laplacian;
};

/* NULL where the flow needs none. */
BwSensitivity *bw_sensitivity_new (const BwFlow *flow);
void bw_sensitivity_free (BwSensitivity *self);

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
