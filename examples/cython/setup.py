from Cython.Build import cythonize
from setuptools import Extension, setup

import sec_fast

extension = Extension("living", ["living.pyx"], include_dirs=[sec_fast.get_include()])
setup(ext_modules=cythonize(extension))
