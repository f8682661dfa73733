kernel_sources += files('passes.c')
