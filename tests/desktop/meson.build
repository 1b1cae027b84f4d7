# Each script takes the source and build folders. One whose tool is missing is skipped.
foreach name : ['manuals', 'locales'] + (get_option('app') and get_option('b_sanitize') == 'none' ? ['install'] : [])
  test(name, find_program('test-' + name), args: [meson.project_source_root(), meson.project_build_root()],
    env: test_env, suite: 'desktop', timeout: 300)
endforeach
