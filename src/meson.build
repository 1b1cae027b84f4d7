foreach folder : ['base', 'text', 'model', 'xppaut', 'kernel', 'numerics', 'plot', 'analysis', 'session', 'cli', 'app']
  if fs.exists(folder / 'meson.build') and (folder != 'app' or get_option('app'))
    subdir(folder)
  endif
endforeach
