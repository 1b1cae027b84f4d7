test('space', executable('test-space', 'test-space.c', dependencies: support_dep), suite: 'space', kwargs: test_options)
