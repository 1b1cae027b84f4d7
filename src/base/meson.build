base_deps = [gio_dep, gmodule_dep, gsl_dep, math_dep]
base_lib = static_library('bw-base',
  files('bw-error.c', 'bw-job.c', 'bw-json.c', 'bw-libraries.c', 'bw-locale.c', 'bw-number.c', 'bw-status.c',
        'bw-team.c'),
  include_directories: includes,
  dependencies: base_deps,
)
base_dep = declare_dependency(
  link_with: base_lib,
  link_args: '-Wl,--undefined=bw_libraries_prepare',
  include_directories: includes,
  dependencies: base_deps,
)
