budworm_cli = executable('budworm-cli',
  files(
    'bw-command-analyse.c',
    'bw-command-convert.c',
    'bw-command-list.c',
    'bw-command-render.c',
    'bw-console.c',
    'bw-main.c',
    'bw-options.c',
    'bw-subject.c',
  ),
  dependencies: session_dep,
  install: true,
)
