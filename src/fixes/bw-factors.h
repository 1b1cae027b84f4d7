/* Reads an unknown name such as aNP as the product that a paper means by it. */
#pragma once

#include "fixes/bw-outline.h"

/* Appends to @factors the tokens into which the name at @index of @statement splits, or else that name itself. */
void bw_factors_split (const BwOutline *outline, const BwOutlineStatement *statement, gssize index,
                       GArray *factors);
