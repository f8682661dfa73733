sources += files('columns.c', 'decimal.c', 'worksheet.c')
kernel_sources += files('lines.c')
