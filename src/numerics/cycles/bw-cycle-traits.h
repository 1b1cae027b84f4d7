/* What is known of a model's states before any orbit is, and decides how an orbit measures them. */
#pragma once

#include "kernel/bw-system.h"

#define BW_MAX_CYCLE_STATES 40

typedef struct
{
  guint n_states;
  double sizes[BW_MAX_CYCLE_STATES]; /* as from bw_system_find_sizes() */
  guint64 vanishing;                 /* bit a is set where the rate of state a vanishes with it */

  /* Likewise where the state cannot cross zero. Only then has a trough digits of its own: a juvenile class that is
   * the difference of two flows has only those of its peak. */
  guint64 one_sided;
} BwCycleTraits;

/* @system may hold totals. */
BwCycleTraits bw_cycle_traits_find (const BwSystem *system);
