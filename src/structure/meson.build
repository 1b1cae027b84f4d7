structure_sources = files(
  'bw-bounds.c',
  'bw-conserved.c',
  'bw-expansion.c',
  'bw-interval.c',
  'bw-rounding.c',
  'bw-signs.c',
  'bw-structure.c',
)
structure_lib = static_library('bw-structure', structure_sources, dependencies: model_dep)
structure_dep = declare_dependency(link_with: structure_lib, dependencies: model_dep)
