session_sources = files(
  'bw-bundled.c',
  'bw-carry.c',
  'bw-claims.c',
  'bw-default-panes.c',
  'bw-file.c',
  'bw-first-look.c',
  'bw-json-path.c',
  'bw-json-reader.c',
  'bw-notes.c',
  'bw-session-export.c',
  'bw-session-file.c',
  'bw-session-fits.c',
  'bw-session-open.c',
  'bw-session.c',
  'bw-snapshot.c',
)

session_deps = [analysis_dep, json_dep, xppaut_dep]
session_lib = static_library('bw-session', session_sources, bundled_resources,
  include_directories: bundled_includes,
  dependencies: session_deps,
)
session_dep = declare_dependency(link_with: session_lib, dependencies: session_deps)
