project('budworm', 'c',
  version: '1.0.0',
  license: 'GPL-3.0-or-later',
  meson_version: '>= 1.0.0',
  default_options: ['c_std=c17', 'warning_level=2', 'buildtype=release'],
)

cc = meson.get_compiler('c')
fs = import('fs')
gnome = import('gnome')
i18n = import('i18n')
app_id = 'org.budworm.Budworm'

add_project_arguments(
  '-D_GNU_SOURCE',
  '-DG_LOG_DOMAIN="Budworm"',
  '-DGLIB_VERSION_MIN_REQUIRED=GLIB_VERSION_2_74',
  '-DGLIB_VERSION_MAX_ALLOWED=GLIB_VERSION_2_74',
  '-DGETTEXT_PACKAGE="budworm"',
  cc.get_supported_arguments(
    # Without contraction, a result does not depend on which instructions the compiler picks.
    '-ffp-contract=off', '-fno-math-errno', '-fno-trapping-math', '-fopenmp-simd',
    '-Wformat=2', '-Wimplicit-fallthrough', '-Wmissing-prototypes', '-Wold-style-definition', '-Wpointer-arith',
    '-Wshadow', '-Wstrict-prototypes', '-Wundef', '-Wvla', '-Wwrite-strings', '-Wno-unused-parameter',
    '-Wno-missing-field-initializers',
  ),
  language: 'c',
)

config = configuration_data()
config.set_quoted('BW_VERSION', meson.project_version())
config.set_quoted('BW_APP_ID', app_id)
configure_file(output: 'bw-config.h', configuration: config)
includes = include_directories('.', 'src')

gio_dep = dependency('gio-2.0', version: '>= 2.74', include_type: 'system')
gmodule_dep = dependency('gmodule-no-export-2.0', include_type: 'system')
json_dep = dependency('json-glib-1.0', version: '>= 1.6', include_type: 'system')
pango_dep = dependency('pangocairo', include_type: 'system')
gsl_dep = dependency('gsl', version: '>= 2.7')
fftw_dep = dependency('fftw3')
lapacke_dep = dependency('lapacke')
sleef_dep = dependency('sleef')
math_dep = cc.find_library('m')

subdir('data')
subdir('src')
subdir('po')
if get_option('tests')
  subdir('tests')
endif
