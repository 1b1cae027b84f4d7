session_sources = files(
  'bw-bundled.c',
  'bw-claims.c',
  'bw-default-panes.c',
  'bw-file.c',
  'bw-json-path.c',
  'bw-json-reader.c',
  'bw-notes.c',
  'bw-session-file.c',
  'bw-session-open.c',
  'bw-session.c',
  'bw-snapshot.c',
)
if fs.exists('observed' / 'meson.build')
  subdir('observed')
endif

if is_variable('analysis_dep')
  session_deps = [analysis_dep, json_dep]
  if is_variable('xppaut_dep')
    session_deps += [xppaut_dep, declare_dependency(compile_args: '-DBW_HAVE_XPPAUT')]
  endif
  session_lib = static_library('bw-session', session_sources, bundled_resources,
    include_directories: bundled_includes,
    dependencies: session_deps,
  )
  session_dep = declare_dependency(link_with: session_lib, dependencies: session_deps)
endif
