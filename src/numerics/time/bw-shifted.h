/* Solves (γI − J) x = b and (σI − J) z = c, for real γ and complex σ, with a flow's Jacobian J held sparse. */
#pragma once

#include "numerics/time/bw-flow.h"

typedef struct _BwShifted BwShifted;

BwShifted *bw_shifted_new (const BwFlow *flow);
void bw_shifted_free (BwShifted *self);

/* At the arguments of the flow's last rate. A delay far below the step counts as none. FALSE if singular.
 * @stiffness gets a bound on the Jacobian's largest eigenvalue. */
gboolean bw_shifted_factorise (BwShifted *self, const BwFlow *flow, double gamma, double complex sigma,
                               double *stiffness);

/* In place, for each of the flow's copies: tangents obey the same Jacobian as the solution. */
void bw_shifted_solve_real (BwShifted *self, double *b);
void bw_shifted_solve_complex (BwShifted *self, double complex *c);
