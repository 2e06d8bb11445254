sources += files(
  'canary.c',
  'client.c',
  'connection.c',
  'frames.c',
  'letters.c',
  'message.c',
  'pile.c',
  'publish.c',
  'receive.c',
  'routing.c',
  'topology.c',
)
