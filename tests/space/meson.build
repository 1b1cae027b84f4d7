test('space', executable('test-space', 'test-space.c', dependencies: support_dep), suite: 'space', kwargs: test_options)
test('field-roots', executable('test-field-roots', 'test-field-roots.c', dependencies: support_dep), suite: 'space', kwargs: test_options)
