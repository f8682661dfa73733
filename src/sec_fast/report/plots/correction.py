from sec_fast.report.plots.result import plot_result as plot_correction

__all__ = ["plot_correction"]
