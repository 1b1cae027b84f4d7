/* Reads the settings of `fit` that name things: what each column measures, and the unknowns. All of it is cheap. */
#pragma once

#include "analysis/bw-settings.h"
#include "text/bw-observed.h"

/* A parameter, or a state whose initial value is wanted. */
typedef struct
{
  gboolean is_state;
  guint index;
} BwFitName;

/* Of BwFitName. Without @error, names that the model lacks are passed over; with it they give NULL. */
GArray *bw_fit_setup_unknowns (const BwSettings *setup, const BwModel *model, GError **error);

const char *bw_fit_name_text (const BwModel *model, BwFitName name);

/* Its place among @names, or −1. */
int bw_fit_name_find (const GArray *names, BwFitName name);

/* New label text, such as "β" or "u(0)". */
char *bw_fit_name_symbol (const BwModel *model, BwFitName name);

/* For each column, an expression or NULL. Without "observe", columns measure the states and named expressions of
 * their own name, or else the chosen column the first state. Errors are as above. */
GPtrArray *bw_fit_setup_measures (const BwSettings *setup, const BwModel *model, const BwObserved *observed,
                                  GError **error);

/* Drops the unknowns and the columns that @model and @observed no longer have. */
void bw_fit_setup_tidy (BwSettings *setup, const BwModel *model, const BwObserved *observed);

/* Sets "fit" to such names. */
void bw_fit_setup_set_unknowns (BwSettings *setup, const BwModel *model, const GArray *names);

/* Sets "observe" to such a list. */
void bw_fit_setup_set_measures (BwSettings *setup, const GPtrArray *measures, const BwObserved *observed);
