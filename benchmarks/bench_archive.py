"""Reading exports, and correcting an archive of them."""

import tempfile
from pathlib import Path

import numpy as np

import sec_fast as sf
from validation.archive import INSTRUMENT, write_archive


class _InFolder:
    def setup(self, *parameters):
        self._temporary = tempfile.TemporaryDirectory()
        self.folder = Path(self._temporary.name)

    def teardown(self, *parameters):
        self._temporary.cleanup()


class Read(_InFolder):
    params = (1000, 100_000)
    param_names = ("points",)

    def setup(self, points):
        super().setup()
        self.path = self.folder / "run.csv"
        elution = np.linspace(0, 30, points)
        table = np.column_stack([elution, np.sin(elution)])
        np.savetxt(self.path, table, "%.6f", ",", header="Time (min),RI", comments="")

    def time_read(self, points):
        sf.read(self.path)

    def time_loadtxt(self, points):
        np.loadtxt(self.path, delimiter=",", skiprows=1)


class Batch(_InFolder):
    params = ((200, 2000), (1, 2))
    param_names = ("files", "workers")
    number, repeat, rounds, warmup_time, timeout = 1, 1, 1, 0, 600

    def setup(self, files, workers):
        super().setup()
        write_archive(self.folder / "archive", files)

    def time_batch(self, files, workers):
        output = tempfile.mkdtemp(dir=self.folder)
        sf.batch(self.folder / "archive", INSTRUMENT, output, workers=workers)

    def peakmem_batch(self, files, workers):
        self.time_batch(files, workers)
