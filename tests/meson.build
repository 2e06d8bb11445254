cmocka = dependency('cmocka', required: false)
unit_areas = ['base', 'match', 'registry', 'terms']
if import('fs').exists('unit/test_table.c')
  unit_areas += 'table'
endif
foreach area : cmocka.found() ? unit_areas : []
  program = executable('test_' + area, 'unit/test_@0@.c'.format(area), dependencies: [internals, cmocka])
  test(area, program, suite: 'unit', protocol: 'tap', env: {'CMOCKA_MESSAGE_OUTPUT': 'TAP'})
endforeach

mutators = {'xls': 'fuzz/xls_mutator.c'}
foreach target : ['eie', 'isbm', 'json', 'pps', 'reader', 'soap', 'table', 'wildcard', 'xls']
  source = 'fuzz/@0@.c'.format(target)
  replay = executable('replay_' + target, source, 'fuzz/replay.c', dependencies: internals)
  test('fuzz-' + target, replay, args: meson.current_source_dir() / 'fuzz/inputs' / target, suite: 'unit')
  if compiler.get_id() == 'clang'
    executable(
      'fuzz_' + target,
      source,
      mutators.get(target, []),
      dependencies: internals,
      link_args: '-fsanitize=fuzzer',
      build_by_default: false,
    )
  endif
endforeach

foreach program : ['bare_echo', 'look_ups', 'match_clues']
  executable(program, 'benchmark/@0@.c'.format(program), dependencies: internals, build_by_default: false)
endforeach

print_cells = executable('print_cells', 'system/print_cells.c', dependencies: internals)
print_search_words = executable('print_search_words', 'system/print_search_words.c', dependencies: internals)

test(
  'system',
  python,
  args: [files('system/run.py')],
  env: {'TEST_BUILD': meson.project_build_root()},
  depends: [cirbus, print_cells, print_search_words, schemas],
  suite: 'system',
  timeout: 1800,
)
