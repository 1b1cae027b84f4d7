/* The programs that a model is compiled to. */
#pragma once

/* What a program computes. Those from BW_PROGRAM_RATE on are made from the rates. Directions come in sets laid out
 * as the arguments are. */
typedef enum
{
  BW_PROGRAM_CONSTANTS,       /* delays, diffusion coefficients, length, the states' lows, their highs, breadth */
  BW_PROGRAM_CONSTANT_SLOPES, /* their derivatives by parameter `index` */
  BW_PROGRAM_INITIAL,         /* with an `index`, then their derivatives by each unknown, and by t */
  BW_PROGRAM_NAMED,
  BW_PROGRAM_FORMULAS,       /* the model's list number `index` */
  BW_PROGRAM_FORMULA_SLOPES, /* their derivatives along one set of directions, and one more for t: see below */
  BW_PROGRAM_RATE, /* the rates, then their derivatives along each of `index` sets of directions; set k also moves
                      unknown k */
  BW_PROGRAM_JACOBIAN,  /* the rates, then the entries that are not always zero */
  BW_PROGRAM_PARAMETER, /* the rates' derivatives by parameter `index` */
  BW_PROGRAM_MIXED,     /* the derivative of that along one set of directions */
  BW_PROGRAM_FORM,      /* the derivative of order `index`, on as many sets of directions */
} BwProgramKind;

/* The index of BW_PROGRAM_FORMULA_SLOPES is the list's number, plus this times k + 1 where unknown k moves too. */
#define BW_LISTS_APART (BW_FORMULAS_JUMPS + BW_MAX_EVENTS)
