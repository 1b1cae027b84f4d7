/* Adds the periodic orbits to a bifurcation diagram of equilibria, by running the "cycles" analysis after it. */
#pragma once

#include "analysis/bw-analysis.h"

#define BW_SPEC_ENVELOPE                                                                                           \
  {                                                                                                                \
    "cycles", BW_SETTING_BOOLEAN, N_ ("Periodic orbits"),                                                          \
        N_ ("Also draw the least and greatest values of the periodic orbits"), .fallback = "false"                 \
  }

/* The diagram's flags. With its orbits it has a draft, which is the equilibria alone. */
BwAnalysisFlags bw_envelope_get_flags (const BwSettings *settings);

/* Where @input asks for the orbits, gives the finished @diagram their figure, findings and doubts. */
void bw_envelope_add (BwResult *diagram, const BwInput *input, const BwJob *job);
