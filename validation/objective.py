"""J against its definition, and the methods "svd" and "free" against the 2006 paper."""

import numpy as np

import sec_fast as sf
from validation.dense_objective import dense_grid, paper_sized
from validation.examples_2006 import CALIBRATION, EXAMPLES, NOISE, OFFSETS, STEP_II_PADDING

ALPHA = 0.712
# Table 3: e_g, and the standard's dispersity.
TABLE_3 = {
    ("log-normal", "svd"): (0.19, 1.105),
    ("Poisson", "svd"): (0.13, 1.010),
    ("log-normal", "free"): (0.43, 1.095),
    ("Poisson", "free"): (0.57, 1.007),
}
# Table 4, EMG: what changes, and the paper's (sigma, tau, e_g) on each standard.
TABLE_4 = {
    "I, noise 2.5%": ({"noise": 0.025}, (0.140, 0.132, 0.87), (0.143, 0.127, 1.1)),
    "I, noise 0.8%": ({"noise": 0.008}, (0.140, 0.132, 0.87), (0.143, 0.127, 1.1)),
    "II, slope +5%": ({"slope": 1.05}, (0.156, 0.143, 4.2), (0.139, 0.132, 0.32)),
    "II, slope −5%": ({"slope": 0.95}, (0.128, 0.128, 7.5), (0.136, 0.132, 0.15)),
    "III, SV, α +5%": ({"alpha": 1.05 * ALPHA}, (0.156, 0.143, 4.2), (0.140, 0.131, 0.47)),
    "III, SV, α −5%": ({"alpha": 0.95 * ALPHA}, (0.133, 0.121, 7.8), (0.138, 0.128, 0.53)),
    "IV, LS 0.02 mL early": ({"delay": -0.02}, (0.091, 0.089, 190), (0.041, 0.118, 422)),
    "IV, LS 0.02 mL late": ({"delay": 0.02}, (0.191, 0.163, 43), (0.195, 0.140, 49)),
}


def shouldered_kernel():
    """No EMG: two Gaussians, as from a column with a void. Its mean is zero."""
    kernel = sum(
        share * np.exp(-0.5 * ((OFFSETS - centre) / 0.11) ** 2)
        for share, centre in ((0.75, -0.07), (0.25, 0.21))
    )
    return kernel / kernel.sum()


def estimate(example, seed, method, *, noise=NOISE, slope=1, alpha=None, delay=0, kernel=None):
    """The paper's set-up, through the public function with its automatic limits."""
    detectors = ("DR", "LS" if alpha is None else "SV")
    traces = example.measure(
        seed, noise, detectors=detectors, alpha=ALPHA, padding=STEP_II_PADDING, kernel=kernel
    )
    intercept, gradient = CALIBRATION.coefficients
    turned = sf.Calibration([intercept + (1 - slope) * gradient * example.centre, slope * gradient])
    return sf.estimate_dual(
        *traces, turned, method=method, alpha=alpha, interdetector=delay, baseline=None
    )


def medians(example, method, seeds, **changes):
    """(sigma, tau, e_g, dispersity) over the seeds."""
    rows = []
    for seed in range(seeds):
        found = estimate(example, seed, method, **changes)
        error = example.kernel_error(found.broadening, truth=changes.get("kernel"))
        rows.append((found.sigma, found.tau, error, found.dispersity))
    return np.median(rows, axis=0)


def _definition_rows():
    realistic, narrow = np.linspace(0.05, 0.3, 6), np.geomspace(0.002, 0.04, 6)
    for label, rate, values, settings in (
        ("σ and τ from 0.05 to 0.3 mL", 1, realistic, {}),
        ("σ and τ from 0.1 to 2 steps", 1, narrow, {}),
        ("no cutoff", 1, realistic, {"cutoff": 0}),
        ("rank 50", 1, realistic[::2], {"rank": 50}),
        ("σ and τ of 1 step and 0.14 mL", 6, [0.0033, 0.14], {}),
    ):
        first, second, band = paper_sized(rate)
        fast = sf.objective_grid(first, second, CALIBRATION, values, values, band=band, **settings)
        error = np.abs(fast / dense_grid(first, second, values, values, band=band, **settings) - 1)
        yield f"| {244 * rate} × {150 * rate} | {label} | {error.size} | {error.max():.0e} |"


def _table_3_rows():
    for method in ("svd", "free"):
        for example in EXAMPLES:
            sigma, tau, error, dispersity = medians(example, method, 41)
            paper_error, paper_dispersity = TABLE_3[example.name, method]
            yield (
                f'| "{method}" | {example.name} | {sigma:.3f} ({example.sigma:.3f}) '
                f"| {tau:.3f} ({example.tau:.3f}) | {dispersity:.3f} ({example.dispersity:.3f}) "
                f"| {error:.2f} | {paper_error} | {paper_dispersity:.3f} |"
            )


def _other_shape_rows():
    for example in EXAMPLES:
        for noise in (NOISE, NOISE / 10):
            changes = {"noise": noise, "kernel": shouldered_kernel()}
            emg, free = (medians(example, method, 5, **changes)[2] for method in ("svd", "free"))
            yield f"| {example.name} | {noise:.3%} | {emg:.2f} | {free:.2f} |"


def _table_4_rows():
    for case, (changes, *papers) in TABLE_4.items():
        for example, paper in zip(EXAMPLES, papers, strict=True):
            sigma, tau, error, _ = medians(example, "svd", 9, **changes)
            yield (
                f"| {case} | {example.name} | {sigma:.3f} ({paper[0]:.3f}) "
                f"| {tau:.3f} ({paper[1]:.3f}) "
                f"| {np.hypot(sigma, tau):.3f} ({np.hypot(*paper[:2]):.3f}) "
                f"| {error:.3g} ({paper[2]}) |"
            )


def section() -> str:
    return "\n".join(
        [
            '## The objective J, and the methods "svd" and "free" (2006)',
            "",
            "`objective_grid` against J by a dense NumPy SVD, on the log-normal example.",
            "",
            "| G | Grid | Cells | Largest relative difference |",
            "|---|---|---|---|",
            *_definition_rows(),
            "",
            "### Table 3",
            "",
            "The paper's set-up: kernels cut at 1%, noise of 0.25% of the height, zeros on both",
            "sides. Medians of 41 seeds, with the truth in brackets. e_g is Eq. 16 times 1000,",
            "against the true kernel at the standard's mean.",
            "",
            "| Method | Standard | σ | τ | Đ | e_g | Paper's e_g | Paper's Đ |",
            "|---|---|---|---|---|---|---|---|",
            *_table_3_rows(),
            "",
            '"free" leans towards an EMG, which is the truth here, so its rows are no exact',
            "reproduction of the paper's. On a kernel with a shoulder (two Gaussians), the median",
            "e_g of 5 seeds shows what the data alone give. A narrower standard shows more shape.",
            "",
            '| Standard | Noise | "svd" | "free" |',
            "|---|---|---|---|",
            *_other_shape_rows(),
            "",
            "### Table 4",
            "",
            'Method "svd": medians of 9 seeds, with the paper\'s single run in brackets.',
            "",
            "| Case | Standard | σ | τ | √(σ² + τ²) | e_g |",
            "|---|---|---|---|---|---|",
            *_table_4_rows(),
            "",
            "σ and the total width move as in the paper. τ hardly moves, where the paper's follows",
            "σ: under a linear calibration, a shift between detectors is exactly a change of σ².",
            "An LS signal 0.02 mL early takes all of σ², and the result warns of it.",
            "",
            "Errata: Table 2's σ² = 0.32 is σ = 0.32. The noise's \"variance\" reproduces as its",
            "standard deviation. Case I does not reproduce at a deviation of 2.5%; ten times the",
            "variance, a deviation of 0.8%, is probably meant.",
        ]
    )
