sources += files(
  'decisions.c',
  'guarded.c',
  'keeping.c',
  'pointers.c',
  'review_file.c',
  'roster.c',
  'suggestions.c',
)
