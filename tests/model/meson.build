random_expression = files('random-expression.c')
test('model', executable('test-model', 'test-model.c', random_expression, dependencies: kernel_dep),
  suite: 'model', kwargs: test_options)
