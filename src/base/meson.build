base_deps = [gio_dep, math_dep]
base_lib = static_library('bw-base',
  files('bw-error.c', 'bw-job.c', 'bw-json.c', 'bw-locale.c', 'bw-number.c', 'bw-status.c'),
  include_directories: includes,
  dependencies: base_deps,
)
base_dep = declare_dependency(link_with: base_lib, include_directories: includes, dependencies: base_deps)
