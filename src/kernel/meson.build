kernel_deps = [structure_dep, gmodule_dep, sleef_dep]
kernel_lib = static_library('bw-kernel',
  files('bw-functions.c', 'bw-kernel.c', 'bw-lanes.c', 'bw-native-cache.c', 'bw-native-source.c', 'bw-native.c',
        'bw-program.c', 'bw-system.c'),
  dependencies: kernel_deps,
)
kernel_dep = declare_dependency(link_with: kernel_lib, dependencies: kernel_deps)
