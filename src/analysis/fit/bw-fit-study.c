#include "analysis/fit/bw-fit-study.h"

#include "analysis/bw-analysis.h"
#include "base/bw-error.h"
#include "base/bw-number.h"

#include <glib/gi18n.h>
#include <math.h>
#include <string.h>

#define DEFAULT_TOLERANCE 1e-9
#define SPATIAL_TOLERANCE 1e-7 /* the grid's own error is larger */

/* The problem's model is the user's with more lines: a parameter for each unknown initial value, and a named
 * expression for each series. Their names begin with a stem that the text does not hold. */
static char *
choose_stem (const BwFitStudy *self)
{
  GString *stem = g_string_new ("fitted");

  while (strstr (self->model->text, stem->str) != NULL)
    g_string_append_c (stem, 'x');
  return g_string_free (stem, FALSE);
}

static gboolean
is_mean (const BwExpr *expr)
{
  return expr->kind == BW_EXPR_CALL && expr->n_operands == 1 && g_str_equal (expr->name, "mean");
}

static gboolean
holds_mean (const BwExpr *expr)
{
  gboolean holds = is_mean (expr);

  for (guint i = 0; i < expr->n_operands; i++)
    holds = holds || holds_mean (expr->operands[i]);
  return holds;
}

static gboolean
varies_in_space (const BwModel *model, const BwExpr *expr)
{
  const int named = expr->name != NULL ? bw_model_find_named (model, expr->name, NULL) : -1;
  gboolean varies = expr->name != NULL
                    && (g_str_equal (expr->name, "x") || bw_model_find_state (model, expr->name, NULL) >= 0
                        || (named >= 0 && (model->named[named].uses & (BW_USES_STATE | BW_USES_POSITION)) != 0));

  for (guint i = 0; i < expr->n_operands; i++)
    varies = varies || varies_in_space (model, expr->operands[i]);
  return varies;
}

/* A reading is the mean of the whole expression. That is what was written only if its means are added and scaled.
 */
static gboolean
is_linear_in_means (const BwModel *model, const BwExpr *expr)
{
  if (is_mean (expr) || !holds_mean (expr))
    return !is_mean (expr) || !holds_mean (expr->operands[0]);
  if (expr->kind != BW_EXPR_OPERATOR)
    return FALSE;

  const BwExpr *first = expr->operands[0], *last = expr->operands[expr->n_operands - 1];
  const gboolean is_scaled = (expr->op == BW_OP_MULTIPLY && !varies_in_space (model, first) && !holds_mean (first))
                             || ((expr->op == BW_OP_MULTIPLY || expr->op == BW_OP_DIVIDE)
                                 && !varies_in_space (model, last) && !holds_mean (last));

  return (is_scaled || expr->op == BW_OP_ADD || expr->op == BW_OP_SUBTRACT || expr->op == BW_OP_NEGATE)
         && is_linear_in_means (model, first) && is_linear_in_means (model, last);
}

static gboolean
takes_means (const BwModel *model)
{
  for (guint i = 0; i < model->statements->len; i++)
    if (g_strcmp0 (((const BwStatement *) model->statements->pdata[i])->name, "mean") == 0)
      return FALSE;
  return model->space->has_domain;
}

/* Readings are means already, so the calls go to a function that does nothing. */
static void
rename_means (BwExpr *expr, const char *stem)
{
  if (expr->kind == BW_EXPR_CALL && g_str_equal (expr->name, "mean"))
    {
      g_free (expr->name);
      expr->name = g_strconcat (stem, "mean", NULL);
    }
  for (guint k = 0; k < expr->n_operands; k++)
    rename_means (expr->operands[k], stem);
}

static gboolean
add_measure (BwFitStudy *self, GString *text, const char *stem, guint series, GError **error)
{
  g_autoptr (BwExpr) expr =
      bw_syntax_parse_expression (self->measures->pdata[self->columns[series]], &(BwPlace){ 0 }, error);

  if (expr == NULL
      || !bw_require (!takes_means (self->model) || is_linear_in_means (self->model, expr),
                      _ ("a mean may only be added and scaled, as in rho*mean(u + v)"), error))
    return FALSE;
  if (self->model->space->has_domain && !holds_mean (expr))
    g_ptr_array_add (self->notices, g_strdup_printf (_ ("“%s” is set against the mean over the domain."),
                                                     bw_fit_study_heading (self, series)));

  if (takes_means (self->model))
    rename_means (expr, stem);

  g_autofree char *printed = bw_expr_print (expr);

  g_string_append_printf (text, "let %sseries%u = %s\n", stem, series, printed);
  return TRUE;
}

/* Each series is tried as it is added, so that an error names its column. */
static BwModel *
add_measures (BwFitStudy *self, GString *text, const char *stem, GError **error)
{
  g_autoptr (BwModel) model = NULL;

  g_string_append_printf (text, "let %smean(v) = v\n", stem);
  for (guint series = 0; series < self->problem.n_series; series++)
    {
      g_autoptr (GError) cause = NULL;

      g_clear_pointer (&model, bw_model_unref);
      model = add_measure (self, text, stem, series, &cause) ? bw_model_parse (text->str, "", NULL, &cause) : NULL;
      if (model != NULL)
        continue;

      /* The place, in a text that the user has not seen, is left out. */
      const char *message = *cause->message == ':' && strstr (cause->message, ": ") != NULL
                                ? strstr (cause->message, ": ") + 2
                                : cause->message;

      g_set_error (error, BW_ERROR, cause->code, _ ("What “%s” measures: %s"), bw_fit_study_heading (self, series),
                   message);
      return NULL;
    }
  return g_steal_pointer (&model);
}

static double
largest_value (const BwFitProblem *problem)
{
  double largest = 0;

  for (guint i = 0; i < problem->data->len; i++)
    largest = fmax (largest, fabs (bw_fit_datum (problem, i)->value));
  return largest > 0 ? largest : 1;
}

static BwUnknown
new_unknown_parameter (const BwModel *model, guint index)
{
  const BwParameter *parameter = &model->parameters[index];

  if (parameter->has_range)
    return bw_unknown_in_range (index, (BwInterval){ .lo = parameter->lo, .hi = parameter->hi });
  return bw_unknown_near (index, parameter->value != 0 ? parameter->value : 1, parameter->value != 0);
}

/* A state without a range keeps its sign only if it is a population. Its value in the text may be anything, so the
 * data gives its size. */
static gboolean
add_unknown_state (BwFitStudy *self, BwSystem *system, guint state, GArray *parameters, GError **error)
{
  const BwState *own = &self->model->states[state];
  g_autofree gboolean *nonnegative = bw_system_find_nonnegative (system);
  BwInterval range;
  const double value = bw_model_value (self->model, own->initial, bw_system_get_parameters (system));

  if ((bw_graph_node (self->model->graph, own->initial)->uses & ~BW_USES_PARAMETER) != 0 || !isfinite (value))
    {
      g_set_error (error, BW_ERROR, BW_ERROR_VALUE,
                   _ ("The initial value of “%s” is not a constant. Put a parameter in it, and fit that."),
                   own->name);
      return FALSE;
    }
  bw_system_state_range (system, state, &range.lo, &range.hi);
  self->problem.unknowns[self->problem.n_unknowns] =
      own->has_range && range.lo < range.hi
          ? bw_unknown_in_range (parameters->len, range)
          : bw_unknown_near (parameters->len, fmax (fabs (value), largest_value (&self->problem) / 10),
                             nonnegative[state]);
  g_array_append_val (parameters, value);
  return TRUE;
}

static gboolean
build_problem (BwFitStudy *self, const double *present, guint seed, GError **error)
{
  const BwModel *model = self->model;
  g_autofree char *stem = choose_stem (self);
  g_autoptr (GString) text = g_string_append (g_string_new (model->text), "\n\n");
  g_autoptr (GArray) parameters =
      g_array_append_vals (g_array_new (TRUE, FALSE, sizeof (double)), present, model->n_parameters);
  g_autoptr (GPtrArray) initial = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (BwKernel) kernel = bw_kernel_new (self->model);
  g_autoptr (BwSystem) system = bw_system_new (kernel, present);

  for (guint i = 0; i < model->n_listed; i++)
    g_ptr_array_add (initial, g_strdup (model->states[i].initial_text));
  for (BwFitProblem *problem = &self->problem; problem->n_unknowns < self->names->len; problem->n_unknowns++)
    {
      const BwFitName name = g_array_index (self->names, BwFitName, problem->n_unknowns);
      BwUnknown *unknown = &problem->unknowns[problem->n_unknowns];

      if (!name.is_state)
        {
          *unknown = new_unknown_parameter (model, name.index);
          continue;
        }
      if (!add_unknown_state (self, system, name.index, parameters, error))
        return FALSE;
      g_free (initial->pdata[name.index]);
      initial->pdata[name.index] = g_strdup_printf ("%sstart%u", stem, name.index);
      g_string_append_printf (
          text, "param %s = %s\n", (const char *) initial->pdata[name.index],
          bw_number_exact (unknown->has_range ? bw_interval_size (unknown->range) / 2 : unknown->typical).text);
    }

  g_autoptr (BwModel) measured = add_measures (self, text, stem, error);
  g_autoptr (BwModel) started =
      measured != NULL ? bw_model_with_initial (measured, (const char *const *) initial->pdata, error) : NULL;

  if (started != NULL)
    bw_fit_problem_set_model (&self->problem, started, (const double *) (gconstpointer) parameters->data, seed);
  return started != NULL;
}

static gboolean
choose_series (BwFitStudy *self, GError **error)
{
  for (guint c = 0; c < self->measures->len; c++)
    {
      if (self->measures->pdata[c] == NULL)
        continue;
      if (self->problem.n_series == BW_MAX_FIT_SERIES)
        {
          g_set_error (error, BW_ERROR, BW_ERROR_LIMIT, _ ("A fit can take at most %d columns"), BW_MAX_FIT_SERIES);
          return FALSE;
        }
      self->columns[self->problem.n_series++] = c;
    }
  if (self->names->len <= BW_MAX_UNKNOWNS)
    return TRUE;
  g_set_error (error, BW_ERROR, BW_ERROR_LIMIT, _ ("A fit can have at most %d unknowns"), BW_MAX_UNKNOWNS);
  return FALSE;
}

BwFitStudy *
bw_fit_study_new (BwModel *model, const double *parameters, const BwSettings *setup, const BwObserved *observed,
                  GError **error)
{
  g_autoptr (BwFitStudy) self = g_new0 (BwFitStudy, 1);
  g_autoptr (GError) cause = NULL;

  self->model = model;
  self->observed = observed;
  self->notices = g_ptr_array_new_with_free_func (g_free);
  self->problem.errors = bw_settings_get_index (setup, "errors");
  self->problem.has_own_sigmas =
      bw_settings_get_boolean (setup, "own-sigmas") && !bw_errors_count (self->problem.errors);
  self->problem.grid = (guint) bw_settings_get_integer (setup, "grid");
  self->problem.tolerance = bw_settings_has (setup, "tolerance") ? bw_settings_get_number (setup, "tolerance")
                            : model->space->has_domain           ? SPATIAL_TOLERANCE
                                                                 : DEFAULT_TOLERANCE;
  self->names = bw_fit_setup_unknowns (setup, model, &cause);
  self->measures = self->names != NULL ? bw_fit_setup_measures (setup, model, observed, &cause) : NULL;
  if (self->measures != NULL && choose_series (self, &cause) && bw_fit_study_take_data (self, setup, &cause)
      && build_problem (self, parameters, (guint) bw_settings_get_integer (setup, "seed"), &cause))
    return g_steal_pointer (&self);
  g_propagate_error (error, g_steal_pointer (&cause));
  return NULL;
}

void
bw_fit_study_free (BwFitStudy *self)
{
  bw_fit_problem_clear (&self->problem);
  g_clear_pointer (&self->names, g_array_unref);
  g_clear_pointer (&self->measures, g_ptr_array_unref);
  g_ptr_array_unref (self->notices);
  g_free (self->digest);
  g_free (self);
}

void
bw_fit_study_get_present (const BwFitStudy *self, double *values)
{
  for (guint k = 0; k < self->problem.n_unknowns; k++)
    values[k] = bw_system_get_parameters (self->problem.system)[self->problem.unknowns[k].parameter];
}
