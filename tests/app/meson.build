desktop_deps = [app_dep, dependency('gtk4-x11', include_type: 'system')]
desktop_lib = static_library('bw-desktop', 'bw-desktop.c', 'bw-input.c', dependencies: desktop_deps)
desktop_dep = declare_dependency(link_with: desktop_lib, dependencies: desktop_deps)

foreach name : ['explore', 'files', 'forms', 'stress']
  test('window-' + name, executable('test-' + name, 'test-' + name + '.c', dependencies: desktop_dep),
    suite: name == 'forms' ? ['app', 'broad'] : 'app',
    depends: [budworm, app_schemas],
    kwargs: test_options,
  )
endforeach

executable('bench-window', 'bench-window.c', dependencies: desktop_dep)
