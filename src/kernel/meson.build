# SLEEF's "finz" functions, which promise the same bits at each vector width, were removed in 2025. Without them the
# ordinary ones serve, and without those the C library.
kernel_args = []
if host_machine.cpu_family() == 'x86_64'
  foreach prefix : ['Sleef_finz_', 'Sleef_']
    if (cc.has_function(prefix + 'expd4_u10avx2', dependencies: sleef_dep)
        and cc.has_function(prefix + 'expd8_u10avx512f', dependencies: sleef_dep))
      kernel_args += '-DBW_SLEEF_PREFIX=' + prefix
      break
    endif
  endforeach
endif

kernel_deps = [structure_dep, gmodule_dep, sleef_dep]
kernel_lib = static_library('bw-kernel',
  files(
    'bw-calendar.c',
    'bw-functions.c',
    'bw-kernel.c',
    'bw-lanes.c',
    'bw-native-cache.c',
    'bw-native-source.c',
    'bw-native.c',
    'bw-normal.c',
    'bw-program.c',
    'bw-sizes.c',
    'bw-sliding.c',
    'bw-system.c',
    'bw-totals.c',
  ),
  c_args: kernel_args,
  dependencies: kernel_deps,
)
kernel_dep = declare_dependency(link_with: kernel_lib, dependencies: kernel_deps)
