subdir('models')
subdir('examples')

bundled_files = []
foreach name : model_names
  bundled_files += 'models' / name + '.model'
  if fs.exists('models' / name + '.budworm')
    bundled_files += 'models' / name + '.budworm'
  endif
endforeach
foreach name : example_names
  bundled_files += 'examples' / name + '.budworm'
endforeach

# The lists keep the gallery's order, which a resource does not.
configure_file(input: 'names.in', output: 'models.list', configuration: {'names': ' '.join(model_names)})
configure_file(input: 'names.in', output: 'examples.list', configuration: {'names': ' '.join(example_names)})
bundled_files += ['models.list', 'examples.list']

bundled_resources = gnome.compile_resources('bw-bundled-resources',
  configure_file(
    input: 'bundled.gresource.xml.in',
    output: 'bundled.gresource.xml',
    configuration: {'files': '<file>' + '</file><file>'.join(bundled_files) + '</file>'},
  ),
  source_dir: ['.', meson.current_build_dir()],
  c_name: 'bw_bundled',
)
bundled_includes = include_directories('.')

subdir('desktop')
