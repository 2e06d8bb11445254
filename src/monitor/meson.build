sources += files(
  'endpoint.c',
  'inquiry.c',
  'lane_health.c',
  'metrics.c',
  'page.c',
  'report.c',
  'supervisor.c',
)
