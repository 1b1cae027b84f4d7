/* Linearises the model at places on a cycle, with its events and its transport. */
#include "numerics/cycles/bw-monodromy-private.h"

#include "numerics/cycles/bw-logarithms.h"

#include <string.h>

static double *
read_arguments (const BwMonodromy *self, const Places *places, gsize place)
{
  const gsize n = self->n;
  double *arguments = g_new (double, n * self->n_blocks);

  for (gsize j = 0; j < n * self->n_blocks; j++)
    arguments[j] = places->states[(j / n * BW_LANES + place) * n + j % n];
  return arguments;
}

static void
linearise_event (const BwMonodromy *self, Places *places, gsize lane, gsize k)
{
  const gsize n = self->n, width = n * self->n_blocks, place = lane * places->count + k;
  g_autofree double *arguments = read_arguments (self, places, place), *jacobian = g_new (double, n *width);

  bw_system_set_place (places->system, places->moments[place].time, 0);
  bw_logarithms_jump (places->system, places->cycle, (guint) places->moments[place].event, arguments, self->work,
                      jacobian);
  for (gsize j = 0; j < n * width; j++)
    places->rates->jacobian[j * BW_RATES_STRIDE + k][lane] = jacobian[j];
}

static void
add_transport (const BwMonodromy *self, Places *places, gsize lane, gsize k)
{
  const gsize n = self->n, width = n * self->n_blocks, place = lane * places->count + k;
  g_autofree double *arguments = read_arguments (self, places, place), *change = g_new (double, n *width);

  bw_cycle_transport_change (places->transport, places->system, places->cycle, places->moments[place].time,
                             arguments, change);
  for (gsize j = 0; j < n * width; j++)
    places->rates->jacobian[j * BW_RATES_STRIDE + k][lane] += change[j];
}

void
bw_monodromy_linearise (const BwMonodromy *self, Places *places)
{
  const gsize n = self->n, count = places->count;
  BwCycleRates *rates = places->rates;

  for (gsize block = 0; block < self->n_blocks; block++)
    {
      double phases[BW_LANES], *states = places->states + block * BW_LANES * n;

      for (gsize i = 0; i < count * BW_OCTET; i++)
        phases[i] = phase_before (self, &places->moments[i], places->phases[i], places->lags[block]);
      bw_cycle_evaluate_many (places->cycle, places->cycle->x, phases, count * BW_OCTET, states, NULL);
      for (gsize a = 0; a < n; a++)
        for (gsize k = 0; k < count; k++)
          for (gsize lane = 0; lane < BW_OCTET; lane++)
            rates->arguments[(block * n + a) * BW_RATES_STRIDE + k][lane] = states[(lane * count + k) * n + a];
    }
  if (self->laps > 0 || places->transport != NULL)
    {
      /* An event or transport may have left entries that the rates lack. */
      memset (rates->jacobian, 0, n * n * self->n_blocks * BW_LANES * sizeof (double));
      for (gsize i = 0; i < count * BW_OCTET; i++)
        rates->times[i % count][i / count] = places->moments[i].time;
    }
  bw_cycle_rates_differentiate (rates, places->cycle->logarithms, count);
  for (gsize i = 0; i < count * BW_OCTET && (self->laps > 0 || places->transport != NULL); i++)
    if (places->moments[i].event >= 0)
      linearise_event (self, places, i / count, i % count);
    else if (places->transport != NULL)
      add_transport (self, places, i / count, i % count);
}
