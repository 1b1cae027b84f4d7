model_lib = static_library('bw-model',
  files('bw-derivative.c', 'bw-graph.c', 'bw-lexer.c', 'bw-model-build.c', 'bw-model.c', 'bw-parser.c',
        'bw-printer.c', 'bw-product.c', 'bw-random.c', 'bw-scope.c', 'bw-space.c', 'bw-stable-quotient.c',
        'bw-stable.c', 'bw-statement.c', 'bw-symbol.c'),
  dependencies: base_dep,
)
model_dep = declare_dependency(link_with: model_lib, dependencies: base_dep)
