support_lib = static_library('bw-test', 'bw-test.c', include_directories: test_includes, dependencies: session_dep)
support_dep = declare_dependency(link_with: support_lib, include_directories: test_includes, dependencies: session_dep)
