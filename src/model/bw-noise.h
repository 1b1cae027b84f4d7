/* White noise in a model's rates. Private to this folder. */
#pragma once

#include "model/bw-scope.h"

/* Fails unless a flow's @rate is linear in the noise. */
void bw_noise_check (BwScope *scope, BwPlace place, BwNode rate);

/* Takes the noise out of the finished @model, or corrects its rates, as its form asks. */
void bw_noise_complete (BwModel *model);
