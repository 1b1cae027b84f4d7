/* The two halves of the findings. Each adds its sentences, and its facts to the JSON. */
#pragma once

#include "analysis/bw-analysis.h"

/* At the present parameters: the equilibria, what the run settles on, and the thresholds. */
void bw_findings_add_now (BwResult *result, const BwInput *input, const BwJob *job);

/* Over the sweep "vary": where each equilibrium is stable, and what happens where that changes. */
void bw_findings_add_range (BwResult *result, const BwInput *input, const BwJob *job);

#define BW_FINDINGS_DIGITS 4

/* Runs another analysis with the settings that it shares with @input, and takes over its sentences and special
 * points. */
void bw_findings_borrow (BwResult *result, const BwInput *input, const char *name, const BwJob *job);
