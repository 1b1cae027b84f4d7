/* Small things that many widgets need. */
#pragma once

#include "plot/bw-theme.h"
#include "session/bw-session.h"

#include <adwaita.h>

#define BW_UI(name) "/org/budworm/Budworm/" name

/* A signal without arguments or result. */
guint bw_signal_new (const char *name, GType type);

/* For the dispose () of a plain GtkWidget, and to empty a box. */
void bw_widget_remove_children (GtkWidget *widget);
void bw_widget_set_css_class (GtkWidget *widget, const char *name, gboolean present);
void bw_widget_set_accessible_label (GtkWidget *widget, const char *label);

/* Gives accessible names to what GTK leaves without, under @widget: a button with only an icon gets its tooltip,
 * and a drop-down or an expander its label. */
void bw_widget_name_buttons (GtkWidget *widget);

/* The focus () of a widget that has its own grab_focus (), with which Tab would skip the children before that one.
 */
gboolean bw_widget_focus_children (GtkWidget *widget, GtkDirectionType direction);

/* As adw_message_dialog_new (). */
GtkWidget *bw_message_dialog_new (GtkWindow *parent, const char *heading, const char *body);

/* Whether the keyboard focus is on @widget or inside it. */
gboolean bw_widget_holds_focus (GtkWidget *widget);

/* To be called before @widget is hidden or removed: gives the focus, if it is in there, to @heir or else to nobody.
 * Left to itself, GTK 4.8 holds such a widget until the next frame, and for ever if a second one goes before then.
 */
void bw_widget_pass_focus (GtkWidget *widget, GtkWidget *heir);

/* Shows label text, with its sub- and superscripts, or hides @label if @text is NULL or empty. */
void bw_label_show (GtkLabel *label, const char *text);

/* The same for @count paragraphs. */
void bw_label_show_paragraphs (GtkLabel *label, const char *const *texts, guint count);

/* The same for why @result, which may be NULL, stopped early, and for its notices. */
void bw_label_show_notices (GtkLabel *label, const BwResult *result);

/* Replaces the items of @drop_down, whose model is a GtkStringList, unless they are the same, and selects one. */
void bw_drop_down_show (GtkDropDown *drop_down, const char *const *items, guint selected);

/* @label stays text: an underscore is no mnemonic. @target may be NULL. */
void bw_menu_append (GMenu *menu, const char *label, const char *action, const char *target);

/* A dialog over @widget's window, and a toast in it. The texts stay text. */
void bw_show_message (GtkWidget *widget, const char *heading, const char *body);
void bw_show_toast (GtkWidget *widget, const char *text);

/* That of the desktop's present style. */
BwTheme bw_current_theme (void);

/* Calls @changed with @widget when the theme or the scale of its pictures changes. */
void bw_widget_watch_style (GtkWidget *widget, GCallback changed);

/* Takes the image surface, on any thread. NULL if it is in error. */
GdkTexture *bw_texture_take_surface (cairo_surface_t *surface);

/* Opens or closes one step of undo, unless *@open says that this has been done. */
void bw_session_hold_step (BwSession *session, gboolean *open, gboolean wanted);
