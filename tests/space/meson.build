test('space', executable('test-space', 'test-space.c', dependencies: support_dep), suite: 'space', kwargs: test_options)
test('field-roots', executable('test-field-roots', 'test-field-roots.c', dependencies: support_dep), suite: 'space', kwargs: test_options)

test_rectangle = executable('test-rectangle', 'test-rectangle.c', dependencies: support_dep)
foreach group, suites : {'rectangle': ['space'], 'threads': ['space', 'threads']}
  test('rectangle-' + group, test_rectangle, suite: suites, kwargs: test_options + {'args': ['--tap', '-p', '/' + group]})
endforeach
test('space-examples', executable('test-space-examples', 'test-space-examples.c', dependencies: support_dep), suite: ['space', 'broad'], kwargs: test_options)
