/* Budgets count work and not time, so that a result does not depend on the machine. A unit is about a nanosecond,
 * and each figure is for one number of a slice at one phase. */
#pragma once

#define BW_WORK_OF_RATE 20     /* the field's rate */
#define BW_WORK_OF_ENTRIES 300 /* listing its Jacobian, for each state and block */
#define BW_WORK_OF_PRODUCT 30  /* a product with the Jacobian, with its sparse solution */
#define BW_WORK_OF_FACTOR 500  /* the factors of a step in time, for each state */
