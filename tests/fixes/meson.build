test('fixes', executable('test-fixes', 'test-fixes.c', dependencies: fixes_dep), suite: 'fixes', kwargs: test_options)
