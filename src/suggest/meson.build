sources += files(
  'conditional_writes.c',
  'decisions.c',
  'references.c',
  'review_file.c',
  'saving.c',
  'source_lists.c',
  'suggestions.c',
)
