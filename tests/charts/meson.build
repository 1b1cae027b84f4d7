test('curves', executable('test-curves', 'test-curves.c', dependencies: support_dep), suite: 'charts', kwargs: test_options)
