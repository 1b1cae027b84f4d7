/* What the findings say of steady states in space, and of fronts. */
#pragma once

#include "analysis/bw-analysis.h"

/* Whether the states that are constant in space do not tell the story, and `patterns` can. */
gboolean bw_findings_need_patterns (const BwModel *model);

/* The steady states that a search finds at the present parameters. */
void bw_findings_add_patterns (BwResult *result, BwSystem *system, const BwJob *job);

/* Whether the initial values are a step, and `front` can follow it. */
gboolean bw_findings_need_front (const BwInput *input);
