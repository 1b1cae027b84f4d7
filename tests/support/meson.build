# Any test that ThreadSanitizer is to run needs this, which support_dep includes.
thread_sanitizer_dep = declare_dependency(
  sources: get_option('b_sanitize') == 'thread' ? files('bw-thread-sanitizer.c') : [],
)

support_lib = static_library('bw-test', 'bw-test.c', 'bw-test-cases.c', include_directories: test_includes, dependencies: session_dep)
support_dep = declare_dependency(
  link_with: support_lib,
  include_directories: test_includes,
  dependencies: [session_dep, thread_sanitizer_dep],
)

# GLib's own allocator hides from the sanitizers when memory changes hands.
test_env.set('G_SLICE', 'always-malloc')
test_env.set('LSAN_OPTIONS', 'print_suppressions=0', 'suppressions=' + meson.current_source_dir() / 'leaks.supp')
test_options += {'env': test_env}
