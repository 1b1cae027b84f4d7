gtk_deps = [
  dependency('gtk4', version: '>= 4.8', include_type: 'system'),
  dependency('libadwaita-1', version: '>= 1.2', include_type: 'system'),
  dependency('gtksourceview-5', version: '>= 5.4', include_type: 'system'),
  declare_dependency(compile_args: [
    '-DGDK_VERSION_MIN_REQUIRED=GDK_VERSION_4_8', '-DGDK_VERSION_MAX_ALLOWED=GDK_VERSION_4_8',
    '-DADW_VERSION_MIN_REQUIRED=ADW_VERSION_1_2', '-DADW_VERSION_MAX_ALLOWED=ADW_VERSION_1_2',
  ]),
]

app_sources = files(
  'bw-application.c',
  'bw-baseline.c',
  'bw-board.c',
  'bw-canvas.c',
  'bw-catalogue.c',
  'bw-chooser.c',
  'bw-data-dialog.c',
  'bw-editor.c',
  'bw-entry.c',
  'bw-equations.c',
  'bw-export-dialog.c',
  'bw-findings.c',
  'bw-fit-form.c',
  'bw-fit-list.c',
  'bw-fit-page.c',
  'bw-gallery.c',
  'bw-inspector.c',
  'bw-links.c',
  'bw-navigator.c',
  'bw-notes-bar.c',
  'bw-overlay-form.c',
  'bw-page.c',
  'bw-pane-chooser.c',
  'bw-pane.c',
  'bw-parameter-row.c',
  'bw-parameters.c',
  'bw-player.c',
  'bw-pool.c',
  'bw-preferences.c',
  'bw-recovery.c',
  'bw-rows.c',
  'bw-runner.c',
  'bw-scale.c',
  'bw-setting-row.c',
  'bw-table-view.c',
  'bw-value-row.c',
  'bw-views.c',
  'bw-widgets.c',
  'bw-window-actions.c',
  'bw-window-export.c',
  'bw-window-open.c',
  'bw-window-save.c',
  'bw-window.c',
  'bw-workspace.c',
)

ui_folder = meson.project_source_root() / 'ui'
app_resources = gnome.compile_resources('bw-ui', ui_folder / 'budworm.gresource.xml',
  source_dir: ui_folder,
  c_name: 'bw_ui',
)

# The compiled schema lies beside the program, which therefore runs from the build folder.
app_schema = app_id + '.gschema.xml'
app_schemas = gnome.compile_schemas(depend_files: app_schema, build_by_default: true)
install_data(app_schema, install_dir: get_option('datadir') / 'glib-2.0' / 'schemas')

# Linked whole, since nothing refers to the resources by name.
app_lib = static_library('bw-app', app_sources, app_resources, dependencies: [session_dep, fixes_dep, gtk_deps])
app_dep = declare_dependency(link_whole: app_lib, dependencies: [session_dep, fixes_dep, gtk_deps])

budworm = executable('budworm', 'main.c', dependencies: app_dep, link_depends: app_schemas, install: true)
