cmocka = dependency('cmocka', required: false)
foreach folder : cmocka.found() ? ['base', 'registry'] : []
  program = executable('test_' + folder, 'unit/test_@0@.c'.format(folder), dependencies: [internals, cmocka])
  test(folder, program, suite: 'unit', protocol: 'tap', env: {'CMOCKA_MESSAGE_OUTPUT': 'TAP'})
endforeach

test(
  'system',
  python,
  args: [files('system/run.py')],
  env: {'TEST_BUILD': meson.project_build_root()},
  depends: [cirbus, schemas],
  suite: 'system',
  timeout: 1800,
)
