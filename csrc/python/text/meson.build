sources += files('alike.c', 'columns.c', 'decimal.c', 'worksheet.c')
kernel_sources += files('lines.c')
