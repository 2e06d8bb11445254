sources += files(
  'client.c',
  'connection.c',
  'dead/dead_letters.c',
  'dead/held_letters.c',
  'dead/limit_probe.c',
  'dead/republish.c',
  'frames.c',
  'message.c',
  'publish.c',
  'receive.c',
  'routing.c',
  'topology.c',
)
