support_lib = static_library('bw-test', 'bw-test.c', include_directories: test_includes, dependencies: session_dep)
support_dep = declare_dependency(link_with: support_lib, include_directories: test_includes, dependencies: session_dep)

test_env.set('LSAN_OPTIONS', 'print_suppressions=0', 'suppressions=' + meson.current_source_dir() / 'leaks.supp')
test_options += {'env': test_env}
