#include "analysis/bw-fit-record.h"

#include "analysis/bw-assignment.h"
#include "base/bw-number.h"

#include <glib/gi18n.h>
#include <math.h>
#include <string.h>

BwFitRecord *
bw_fit_record_new (BwModel *model, const double *parameters, const BwSettings *setup, GError **error)
{
  static int last_serial;
  g_autoptr (GError) cause = NULL;
  GArray *names = bw_fit_setup_unknowns (setup, model, &cause);
  BwFitRecord *self;

  if (names == NULL)
    {
      g_propagate_error (error, g_steal_pointer (&cause));
      return NULL;
    }
  self = g_atomic_rc_box_new (BwFitRecord);
  *self = (BwFitRecord){ .serial = (guint) g_atomic_int_add (&last_serial, 1),
                         .model = bw_model_ref (model),
                         .parameters = g_new0 (double, model->n_parameters + 1),
                         .setup = bw_settings_copy (setup),
                         .names = names,
                         .headings = g_ptr_array_new_with_free_func (g_free) };
  for (guint i = 0; i < model->n_parameters; i++)
    self->parameters[i] = parameters[i];
  return self;
}

BwFitRecord *
bw_fit_record_ref (BwFitRecord *self)
{
  return g_atomic_rc_box_acquire (self);
}

static void
clear_record (gpointer data)
{
  BwFitRecord *self = data;

  bw_model_unref (self->model);
  g_free (self->parameters);
  bw_settings_free (self->setup);
  g_array_unref (self->names);
  g_ptr_array_unref (self->headings);
  g_free (self->digest);
  bw_fit_free (self->fit);
}

void
bw_fit_record_unref (BwFitRecord *self)
{
  g_atomic_rc_box_release_full (self, clear_record);
}

BwErrors
bw_fit_record_get_errors (const BwFitRecord *self)
{
  return bw_settings_get_index (self->setup, "errors");
}

gboolean
bw_fit_record_is_comparable (const BwFitRecord *a, const BwFitRecord *b)
{
  return g_str_equal (a->digest, b->digest)
         && bw_errors_count (bw_fit_record_get_errors (a)) == bw_errors_count (bw_fit_record_get_errors (b));
}

BwModel *
bw_fit_record_apply (const BwFitRecord *self, const double *values, double *parameters)
{
  g_autoptr (GPtrArray) assignments = g_ptr_array_new_null_terminated (self->names->len, g_free, TRUE);

  memcpy (parameters, self->parameters, self->model->n_parameters * sizeof (double));
  for (guint k = 0; k < self->names->len; k++)
    g_ptr_array_add (assignments,
                     g_strconcat (bw_fit_name_text (self->model, g_array_index (self->names, BwFitName, k)), "=",
                                  bw_number_exact (values != NULL ? values[k] : self->fit->estimates[k].value).text,
                                  NULL));
  return bw_assignments_apply (self->model, (const char *const *) assignments->pdata, parameters, NULL);
}

void
bw_fit_record_shade (const BwFitRecord *self, const BwModel *model, BwFigure *figure)
{
  const BwAxis *axis = bw_figure_get_axis (figure, BW_AXIS_X);

  if (axis->bind != BW_BIND_PARAMETER || !g_str_equal (model->text, self->model->text))
    return;

  const int k = bw_fit_name_find (
      self->names, (BwFitName){ .index = (guint) bw_model_find_parameter (model, axis->name, NULL) });

  if (k < 0)
    return;

  const BwEstimate *estimate = &self->fit->estimates[k];

  /* An end that its range cut off is not known to lie anywhere, so the shading runs on. */
  bw_figure_add_span (figure, BW_AXIS_X,
                      isnan (estimate->interval.lo) ? fmin (estimate->range.lo, axis->lo) : estimate->interval.lo,
                      isnan (estimate->interval.hi) ? fmax (estimate->range.hi, axis->hi) : estimate->interval.hi,
                      BW_STYLE (.label = _ ("interval from the fit"), .color = BW_COLOR_DATA, .opacity = 0.2));
}
