foreach name : ['session', 'session-file']
  test(name, executable('test-' + name, 'test-' + name + '.c', dependencies: support_dep),
    suite: 'session',
    kwargs: test_options,
  )
endforeach
