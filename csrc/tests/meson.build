foreach name : ['emg', 'masses', 'matrix', 'objective', 'smoother', 'tails', 'threads']
  program = executable(
    'test_' + name,
    ['test_' + name + '.c', 'check.c'],
    dependencies: [sec_fast_dep, dependency('threads')],
    build_by_default: false,
  )
  foreach variant : variants.keys()
    test(name + '_' + variant, program, env: {'SEC_FAST_SIMD': variant}, suite: variant, timeout: 300)
  endforeach
endforeach
