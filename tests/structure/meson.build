test('structure', executable('test-structure', 'test-structure.c', random_expression, dependencies: kernel_dep),
  suite: 'structure', kwargs: test_options)
