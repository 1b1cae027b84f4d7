foreach name : ['continuation', 'roots', 'equilibria', 'branches', 'normal-forms', 'switches', 'views', 'units', 'populations']
  test(name, executable('test-' + name, 'test-' + name + '.c', dependencies: support_dep), suite: 'steady', kwargs: test_options)
endforeach
