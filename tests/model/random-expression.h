#pragma once

#include <glib.h>

/* A random expression in u, v, v(t - tau), a and numbers. A @smooth one has derivatives of every order everywhere.
 */
char *random_expression (GRand *random, guint depth, gboolean smooth);
