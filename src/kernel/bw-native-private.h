#pragma once

#include "kernel/bw-functions.h"
#include "kernel/bw-program.h"

typedef void (*BwVectorCode) (double *registers, const BwVectorFunction *functions, unsigned count);
typedef void (*BwScalarCode) (double *registers, const BwScalarFunction *functions);

/* Starts compiling. NULL where the tier is off or the program too large. The result lasts as long as the process.
 */
const BwNative *bw_native_request (const BwProgram *program);

/* Leaves both as they are until the code is ready. */
void bw_native_get_code (const BwNative *native, BwVectorCode *vector, BwScalarCode *scalar);

/* C that defines bw_vector and bw_scalar. It is made of register numbers and fixed text, and nothing else. */
char *bw_native_generate (const BwProgram *program);

/* The path of the compiled source, from the cache or else the compiler. NULL where neither can give it. An intact
 * library is never compiled again: where a security policy refuses it, it would refuse a new one too. */
char *bw_native_cache_find (const char *source);
