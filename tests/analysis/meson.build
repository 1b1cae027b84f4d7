foreach name : ['settings', 'table', 'phase', 'field', 'findings']
  test(name, executable('test-' + name, 'test-' + name + '.c', dependencies: support_dep),
    suite: 'analysis',
    kwargs: test_options,
  )
endforeach

robustness = executable('test-robustness', 'test-robustness.c', dependencies: support_dep)
foreach group : ['sliders', 'singular', 'cancel']
  test(group, robustness,
    suite: ['analysis'] + {'cancel': ['threads'], 'sliders': ['broad']}.get(group, []),
    kwargs: test_options + {'args': ['--tap', '--run-prefix', '/' + group]},
  )
endforeach
