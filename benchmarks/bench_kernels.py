"""The kernels, each beside its peers. SEC_FAST_SIMD=avx2 runs the narrower variant."""

from functools import cache

from benchmarks import kernel_peers


@cache
def _prepared(case):
    """asv sets up again for every sample."""
    return case()


class _BesidePeers:
    param_names = ("by",)

    def setup(self, by):
        self.call = _prepared(self.case)[by]
        self.call()

    def time_call(self, by):
        self.call()


class Emg(_BesidePeers):
    params = ("sec_fast", "erfcx", "Numba", "exponnorm")
    case = staticmethod(kernel_peers.emg_case)


class Assembly(_BesidePeers):
    params = ("sec_fast", "NumPy")
    case = staticmethod(kernel_peers.assembly_case)


class AssemblyWithSlowTail(Assembly):
    case = staticmethod(kernel_peers.slow_tail_case)


class AssemblyWithEcho(Assembly):
    case = staticmethod(kernel_peers.echo_case)


class AssemblyWithDerivatives(Assembly):
    case = staticmethod(kernel_peers.derivatives_case)


class Product(_BesidePeers):
    params = ("sec_fast", "dgbmv")
    case = staticmethod(kernel_peers.product_case)


class StackProduct(_BesidePeers):
    params = ("sec_fast", "CSR", "GEMM")
    case = staticmethod(kernel_peers.stack_case)
