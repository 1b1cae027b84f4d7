#include "numerics/steady/bw-residual.h"

#include "base/bw-error.h"
#include "numerics/algebra/bw-matrix.h"

#include <glib/gi18n.h>
#include <math.h>

/* Two values that stand for 0 in a limit. A derivative that falls between them by LIMIT_FALL, as u^0.05 does, tends
 * to zero. One that stays within LIMIT_AGREEMENT has that limit. */
#define NEAR_ZERO 1e-200
#define NEARER_ZERO 1e-290
#define LIMIT_FALL 1e-4
#define LIMIT_AGREEMENT 1e-6

/* As shares of a state's size: the least unit of one that is present, and the unit of one that is absent. */
#define LEAST_UNIT 1e-5
#define ABSENT_UNIT 0.1

/* For each absent species: above the error of a distance, and below any real difference. */
#define HANDICAP 1e-6

gboolean
bw_equilibria_affordable (const BwModel *model, GError **error)
{
  guint most = MIN (BW_MAX_STEADY_STATES, (guint) sqrt (BW_MAX_STEADY_DERIVATIVES / (1.0 + model->n_delays)));
  if (model->n_states > most)
    g_set_error (error, BW_ERROR, BW_ERROR_LIMIT,
                 _ ("This model has %u states, and equilibria are computed for at most %u."), model->n_states,
                 most);
  return model->n_states <= most;
}

/* The derivatives where each argument that is 0 is about @tiny instead. @bias tilts the direction of approach. */
static void
differentiate_beside (BwSystem *system, const double *arguments, double tiny, double bias, double *jacobian)
{
  guint width = bw_system_n_arguments (system);
  g_autofree double *beside = g_new (double, width);
  for (guint j = 0; j < width; j++)
    beside[j] = arguments[j] == 0 ? tiny * (1 + bias * j) : arguments[j];
  bw_system_jacobian (system, beside, NULL, jacobian);
}

void
bw_residual_differentiate (BwSystem *system, const double *arguments, double *rate, double *jacobian)
{
  gsize size = (gsize) bw_system_get_model (system)->n_states * bw_system_n_arguments (system);
  bw_system_jacobian (system, arguments, rate, jacobian);
  if (bw_all_finite (jacobian, size))
    return;

  g_autofree double *near = g_new (double, size);
  g_autofree double *nearer = g_new (double, size);
  differentiate_beside (system, arguments, NEAR_ZERO, 1, near);
  differentiate_beside (system, arguments, NEARER_ZERO, 0, nearer);
  for (gsize i = 0; i < size; i++)
    if (!isfinite (jacobian[i]) && fabs (nearer[i]) < LIMIT_FALL * fabs (near[i]))
      jacobian[i] = 0;
    else if (!isfinite (jacobian[i]) && fabs (nearer[i] - near[i]) <= LIMIT_AGREEMENT * fabs (near[i]))
      jacobian[i] = nearer[i];
}

double *
bw_residual_new_work (const BwSystem *system)
{
  return g_new (double, (gsize) bw_system_n_arguments (system) * (bw_system_get_model (system)->n_states + 1));
}

gboolean
bw_equilibrium_residual (BwSystem *system, const double *state, double *residual, double *jacobian, double *work)
{
  const BwModel *model = bw_system_get_model (system);
  gsize n = model->n_states, width = n * (1 + model->n_delays);
  bw_system_repeat_state (system, state, work);
  if (jacobian)
    bw_residual_differentiate (system, work, residual, work + width);
  else
    bw_system_rate (system, work, residual);

  for (gsize i = 0; i < n; i++)
    {
      residual[i] -= model->dynamics->still_root * state[i];
      for (gsize j = 0; jacobian && j < n; j++)
        {
          double sum = i == j ? -model->dynamics->still_root : 0;
          for (gsize k = j; k < width; k += n)
            sum += work[(i + 1) * width + k];
          jacobian[i * n + j] = sum;
        }
    }
  return bw_all_finite (residual, n) && (!jacobian || bw_all_finite (jacobian, n * n));
}

static void
add_still_terms (const BwSystem *system, const double *vector, double *terms)
{
  const BwModel *model = bw_system_get_model (system);
  for (guint i = 0; i < model->n_states; i++)
    terms[i] += model->dynamics->still_root * fabs (vector[i]);
}

void
bw_residual_terms (BwSystem *system, const double *state, BwLeaves leaves, double *terms)
{
  bw_system_rate_terms (system, state, leaves, terms);
  add_still_terms (system, state, terms);
}

void
bw_residual_slope_terms (BwSystem *system, const double *state, const double *direction, double *terms)
{
  bw_system_slope_terms (system, state, direction, terms);
  add_still_terms (system, direction, terms);
}

void
bw_residual_units (guint n, const double *state, const double *sizes, double *units)
{
  for (guint i = 0; i < n; i++)
    units[i] = state[i] == 0 ? ABSENT_UNIT * sizes[i] : fabs (state[i]) + LEAST_UNIT * sizes[i];
}

gboolean
bw_state_is_negative (guint n, const double *state, const gboolean *populations)
{
  for (guint i = 0; i < n; i++)
    if (populations[i] && state[i] < 0)
      return TRUE;
  return FALSE;
}

double
bw_equilibria_handicap (guint n_states, const double *state)
{
  guint absent = 0;
  for (guint i = 0; i < n_states; i++)
    absent += state[i] == 0;
  return 1 + HANDICAP * absent;
}
