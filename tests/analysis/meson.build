foreach name : ['settings', 'table', 'phase', 'findings', 'robustness']
  test(name, executable('test-' + name, 'test-' + name + '.c', dependencies: support_dep),
    suite: 'analysis',
    kwargs: test_options,
  )
endforeach
