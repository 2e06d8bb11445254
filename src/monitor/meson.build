sources += files(
  'endpoint.c',
  'inquiry.c',
  'metrics.c',
  'page.c',
  'pulse.c',
  'report.c',
  'supervisor.c',
)
