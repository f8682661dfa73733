"""Print kernels/coefficients.h: near-minimax fits of exp and erfcx, by Lawson's reweighting."""

import mpmath as mp

mp.mp.dps = 60


def fit(function, nodes, numerator, denominator, rounds=25):
    """Return P, Q (ascending, Q[0] = 1) and the worst relative error of P/Q at the nodes."""
    values = [function(x) for x in nodes]
    emphasis = [mp.mpf(1)] * len(nodes)
    q, best = [mp.mpf(1)], None
    for index in range(rounds):
        rows, right = [], []
        for x, y, e in zip(nodes, values, emphasis, strict=True):
            previous = mp.polyval(q[::-1], x) if index else (1 + x) ** denominator
            scale = mp.sqrt(e) / (y * previous)
            row = [x**k for k in range(numerator + 1)]
            row += [-y * x**k for k in range(1, denominator + 1)]
            rows.append([scale * entry for entry in row])
            right.append(scale * y)
        design = mp.matrix(rows)
        solution = list(mp.lu_solve(design.T * design, design.T * mp.matrix(right)))
        p, q = solution[: numerator + 1], [mp.mpf(1), *solution[numerator + 1 :]]
        errors = [
            abs(mp.polyval(p[::-1], x) / mp.polyval(q[::-1], x) / y - 1)
            for x, y in zip(nodes, values, strict=True)
        ]
        if best is None or max(errors) < best[2]:
            best = p, q, max(errors)
        if index > 3:
            emphasis = [e * err / max(errors) for e, err in zip(emphasis, errors, strict=True)]
    return best


def show(name, coefficients):
    print(f"static const double {name}[] = {{")
    for value in coefficients:
        print(f"    {float(value).hex()},")
    print("};")


def main():
    chebyshev = [mp.cos(mp.pi * (k + 0.5) / 160) for k in range(160)]
    print("/* Written by tools/coefficients.py. Ascending powers. */\n#pragma once\n")
    p, _, error = fit(mp.exp, [t * mp.log(2) / 2 for t in chebyshev], 10, 0)
    print(f"/* exp(r) for |r| <= ln(2)/2; relative error {float(error):.1e}. */")
    show("EXP_POLYNOMIAL", p)
    half_line = [3 * (1 + t) / (1 - t) for t in chebyshev]
    p, q, error = fit(lambda z: mp.exp(z * z) * mp.erfc(z), half_line, 8, 9)
    print(f"\n/* erfcx(z) for z >= 0, as a ratio; relative error {float(error):.1e}. */")
    show("ERFCX_NUMERATOR", p)
    show("ERFCX_DENOMINATOR", q)


if __name__ == "__main__":
    main()
