sources += files(
  'endpoint.c',
  'lane_health.c',
  'metrics.c',
  'metrics_page.c',
  'queue_probe.c',
  'report.c',
  'supervisor.c',
)
