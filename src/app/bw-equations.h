/* A model's equations, typeset by a worker to the widget's width. */
#pragma once

#include "model/bw-model.h"

#include <gtk/gtk.h>

#define BW_TYPE_EQUATIONS (bw_equations_get_type ())
G_DECLARE_FINAL_TYPE (BwEquations, bw_equations, BW, EQUATIONS, GtkWidget)

void bw_equations_show (BwEquations *self, BwModel *model);
