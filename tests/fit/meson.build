test('sensitivities', executable('test-sensitivities', 'test-sensitivities.c', dependencies: support_dep),
  suite: 'fit',
  kwargs: test_options,
)

test_fit = executable('test-fit', 'test-fit.c', dependencies: support_dep)
foreach group, suites : {'fit': ['fit'], 'threads': ['fit', 'threads']}
  test('fit-' + group, test_fit, suite: suites, kwargs: test_options + {'args': ['--tap', '-p', '/' + group]})
endforeach
