fixes_lib = static_library('bw-fixes',
  files('bw-declarations.c', 'bw-factors.c', 'bw-fixes.c', 'bw-notation.c', 'bw-outline.c', 'bw-products.c'),
  dependencies: model_dep,
)
fixes_dep = declare_dependency(link_with: fixes_lib, dependencies: model_dep)
