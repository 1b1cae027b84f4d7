/* Part of a graph as straight-line code over registers. Private to this folder.
 *
 * The registers are, in order: t, x, y, the seed, the parameters, the noises, the arguments, the directions, then
 * the program's own. */
#pragma once

#include "model/bw-model.h"

#include <stdatomic.h>

enum
{
  BW_REGISTER_TIME,
  BW_REGISTER_POSITION,
  BW_REGISTER_POSITION_Y,
  BW_REGISTER_SEED,
  BW_REGISTER_PARAMETERS
};

/* Operands that the operation does not take repeat the first. The target is never one of the operands. */
typedef struct
{
  BwOp op;
  guint32 target, operands[3];
} BwInstruction;

typedef struct
{
  guint32 target;
  double value;
} BwLiteral;

typedef struct _BwNative BwNative;

typedef struct
{
  guint first_noise, first_argument, first_direction, n_registers;
  GArray *literals; /* of BwLiteral */
  GArray *setup;    /* of BwInstruction: what depends only on parameters */
  GArray *body;
  GArray *outputs;  /* of guint32: their registers */
  GArray *entries;  /* of guint32; for a Jacobian, where in the matrix each output after the rates goes */
  atomic_uint work; /* roughly the nanoseconds that it has been interpreted for */
  _Atomic (const BwNative *) native;
} BwProgram;

/* @outputs is an array of BwNode. */
BwProgram *bw_program_new (const BwModel *model, const BwGraph *graph, const GArray *outputs, guint n_directions);
void bw_program_free (BwProgram *program);
