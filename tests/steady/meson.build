foreach name : ['continuation', 'roots', 'equilibria', 'branches', 'normal-forms', 'switches', 'views', 'units', 'populations']
  test(name, executable('test-' + name, 'test-' + name + '.c', dependencies: support_dep), suite: name == 'units' ? ['steady', 'broad'] : 'steady', kwargs: test_options)
endforeach
