foreach folder : ['base', 'text', 'model', 'fixes', 'structure', 'xppaut', 'kernel', 'numerics', 'plot', 'analysis', 'session', 'cli']
  subdir(folder)
endforeach
if get_option('app')
  subdir('app')
endif
