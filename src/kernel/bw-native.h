/* The native tier: a program that runs hot is compiled in the background by the system's C compiler, kept in the
 * user's cache, and taken up when it is ready. It gives the same bits as the interpreter, so nothing depends on
 * whether, or when, it arrives.
 *
 * It is on by default, and no caller needs to do anything. BUDWORM_NATIVE=0 in the environment turns it off. */
#pragma once

#include <glib.h>

/* Waits for the compilations that have been asked for, and says how many programs now run as native code. */
guint bw_native_wait (void);
