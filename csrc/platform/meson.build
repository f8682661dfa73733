sources += files('dispatch.c')
