foreach name, suites : {'derivatives': ['kernel'], 'stable': ['kernel'], 'native': ['kernel', 'threads']}
  test(name,
    executable('test-' + name, 'test-@0@.c'.format(name), random_expression,
      include_directories: test_includes, dependencies: support_dep),
    suite: suites, kwargs: test_options)
endforeach
