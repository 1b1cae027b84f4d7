xppaut_deps = [model_dep, text_dep]
xppaut_lib = static_library('bw-xppaut',
  files('bw-ode.c', 'bw-ode-chance.c', 'bw-ode-events.c', 'bw-ode-formula.c', 'bw-ode-lines.c',
        'bw-ode-ranges.c', 'bw-ode-read.c', 'bw-ode-table.c', 'bw-ode-translate.c',
        'bw-probe.c', 'bw-xppaut-export.c', 'bw-xppaut-import.c'),
  dependencies: xppaut_deps,
)
xppaut_dep = declare_dependency(link_with: xppaut_lib, dependencies: xppaut_deps)
