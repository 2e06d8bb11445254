configuration_directory = get_option('prefix') / get_option('sysconfdir') / 'cirbus'
documents = get_option('prefix') / get_option('datadir') / 'doc/cirbus'
paths = {'bindir': get_option('prefix') / get_option('bindir'), 'confdir': configuration_directory, 'docdir': documents}

# As a sample, so that installing again cannot overwrite the operator's own.
install_data('cirbus.conf', rename: 'cirbus.conf.sample', install_dir: configuration_directory)
install_data('completion.bash', rename: 'cirbus', install_dir: get_option('datadir') / 'bash-completion/completions')
install_data('cirbus.sysusers', rename: 'cirbus.conf', install_dir: 'lib/sysusers.d')
install_data('alerts.yml', 'nginx.conf', install_dir: get_option('datadir') / 'cirbus')
install_data('../README.md', install_dir: documents)
foreach folder : ['docs', 'examples']
  install_subdir('..' / folder, install_dir: documents)
endforeach

foreach unit : ['cirbus.service', 'cirbus-gateway.service', 'cirbus-isbm.service']
  configure_file(
    input: unit + '.in',
    output: unit,
    configuration: paths + {'sandbox': import('fs').read('sandbox.conf').strip()},
    install_dir: 'lib/systemd/system',
  )
endforeach

custom_target(
  'manual-pages',
  output: ['cirbus.1', 'cirbus.conf.5'],
  command: [python, files('manual_pages.py'), cirbus, configuration_directory, '@OUTPUT@'],
  install: true,
  install_dir: [get_option('mandir') / 'man1', get_option('mandir') / 'man5'],
)
