test('examples', executable('test-examples', 'test-examples.c', dependencies: support_dep), suite: 'examples', kwargs: test_options)
