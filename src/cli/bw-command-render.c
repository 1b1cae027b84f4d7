/* budworm-cli render SESSION -o FILE */
#include "cli/bw-commands.h"
#include "cli/bw-console.h"
#include "cli/bw-subject.h"

typedef struct
{
  guint count;
  BwPanel panels[BW_MAX_PANES];
  BwFigure *figures[BW_MAX_PANES];
  BwResult *results[BW_MAX_PANES];
  GArray *current[BW_MAX_PANES];
  guint n_failed;
} Page;

static void
page_clear (Page *page)
{
  for (guint i = 0; i < page->count; i++)
    {
      bw_figure_unref (page->figures[i]);
      g_clear_pointer (&page->results[i], bw_result_unref);
      g_clear_pointer (&page->current[i], g_array_unref);
    }
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Page, page_clear)

/* A pane that cannot be computed says why in its place, as it does in the window. */
static void
add_pane (Page *page, BwSession *session, const BwSettings *pane, const BwOptions *options)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (BwInput) input = bw_session_new_input (session, pane, BW_WANT_FIGURE, &error);
  guint i = page->count++;

  page->results[i] = input != NULL ? bw_subject_run (input, options, &error) : NULL;
  if (page->results[i] == NULL)
    {
      bw_console_warn ("%s: %s", bw_settings_get_analysis (pane)->name, error->message);
      page->figures[i] = bw_figure_new (_ (bw_settings_get_analysis (pane)->title));
      bw_figure_set_empty_message (page->figures[i], error->message);
      page->panels[i] = (BwPanel){ page->figures[i] };
      page->n_failed++;
      return;
    }
  page->figures[i] = bw_result_present (page->results[i], NULL);
  page->current[i] = bw_result_list_current (page->results[i], input->parameters);
  page->panels[i] = (BwPanel){ page->figures[i],
                               { .current = (const BwCurrent *) page->current[i]->data,
                                 .current_count = page->current[i]->len } };
}

static gboolean
choose_panes (BwSession *session, const BwOptions *options, guint *first, guint *count, GError **error)
{
  const char *text = bw_options_get (options, "pane");
  guint64 number = 1;

  if (text != NULL && !g_ascii_string_to_unsigned (text, 10, 1, bw_session_get_n_panes (session), &number, NULL))
    {
      g_set_error (error, BW_ERROR, BW_ERROR_VALUE, _ ("--pane must be a whole number from 1 to %u"),
                   bw_session_get_n_panes (session));
      return FALSE;
    }
  *first = number - 1;
  *count = text != NULL ? 1 : bw_session_get_n_panes (session);
  return TRUE;
}

gboolean
bw_command_render (const BwOptions *options, GError **error)
{
  g_autoptr (BwSession) session =
      bw_outputs_check (options, ".png .svg .pdf", TRUE, error) ? bw_subject_open (options, error) : NULL;
  g_auto (Page) page = { 0 };
  guint first, count;

  if (session == NULL)
    return FALSE;
  bw_session_take_first_look (session, &(BwJob){ .threads = options->threads });
  if (!bw_subject_adjust (session, options, error) || !choose_panes (session, options, &first, &count, error)
      || !bw_export_check (&options->export, count, error))
    return FALSE;
  for (guint i = first; i < first + count; i++)
    add_pane (&page, session, bw_session_get_pane (session, i), options);
  if (!bw_require (page.n_failed < count, _ ("No pane could be drawn"), error))
    return FALSE;
  for (guint i = 0; i < options->outputs->len; i++)
    if (!bw_outputs_write_figure (options, options->outputs->pdata[i], page.panels, count, error))
      return FALSE;
  return TRUE;
}
