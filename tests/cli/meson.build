test('cli',
  executable('test-cli', 'test-cli.c',
    c_args: '-DBW_CLI_PATH="@0@"'.format(budworm_cli.full_path()),
    dependencies: support_dep,
  ),
  depends: budworm_cli,
  suite: 'cli',
  kwargs: test_options,
)
