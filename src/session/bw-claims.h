/* An example's printed values beside those computed now. */
#pragma once

#include "session/bw-session.h"

typedef enum
{
  BW_CLAIM_AGREES,   /* with the printed value */
  BW_CLAIM_MISPRINT, /* differs from the printed value as the example says it does */
  BW_CLAIM_DIFFERS,  /* for no reason that the example gives: the parameters have moved, say */
  BW_CLAIM_MISSING,  /* could not be computed */
} BwClaimVerdict;

typedef struct
{
  const BwClaim *claim; /* borrowed from the session's notes */
  BwClaimVerdict verdict;
  double value; /* NaN for a word */
  char *text;   /* the computed value for people, or why it is missing */
} BwClaimOutcome;

/* The name in JSON. */
const char *bw_claim_verdict_name (BwClaimVerdict verdict);

/* An array of BwClaimOutcome, one a claim, at the session's present parameters. This computes: from a window, call
 * it on a worker with a copy of the session. */
GArray *bw_claims_check (BwSession *session, const BwJob *job);
