kernel_sources += files('cells.c')
api_sources += files('api.c')
