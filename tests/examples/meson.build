test('examples', executable('test-examples', 'test-examples.c', dependencies: support_dep), suite: ['examples', 'broad'], kwargs: test_options)
