plot_deps = [base_dep, pango_dep]
plot_lib = static_library('bw-plot',
  files(
    'bw-figure.c',
    'bw-label.c',
    'bw-layer.c',
  ),
  dependencies: plot_deps,
)
plot_dep = declare_dependency(link_with: plot_lib, dependencies: plot_deps)
