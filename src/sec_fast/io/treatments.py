"""What may be done to a run as it is read: spikes removed, angles joined, the marker aligned."""

import numpy as np

from sec_fast.errors import Notice
from sec_fast.io.channels import find_channel
from sec_fast.model.run import Run


def treated(
    run: Run, despike: bool, angles: tuple[tuple[str, float], ...] | None, flow_marker: float | None
) -> Run:
    if despike:
        from sec_fast.survey.spikes import remove_spikes

        channels = {n: remove_spikes(c) if c.detector == "LS" else c for n, c in run.items()}
        shares = {n: float(np.mean(c.signal != run[n].signal)) for n, c in channels.items()}
        notices = [_spike_notice(name, share) for name, share in shares.items() if share]
        run = run._with_channels(channels, notices)
    if angles is not None:
        from sec_fast.survey.zero_angle import with_zero_angle

        detectors = {name: channel.detector for name, channel in run.items()}
        run = with_zero_angle(run, {find_channel(detectors, n): a for n, a in angles})
    if flow_marker is not None:
        from sec_fast.survey.flow_marker import align_flow_marker

        run = align_flow_marker(run, flow_marker)
    return run


def _spike_notice(name: str, share: float) -> Notice:
    message = f"{share:.2%} of the points of {name!r} were spikes and are replaced."
    if share > 0.05:
        message += " So many leave the signal too high; prefer a wider angle, or filter the sample."
    return Notice("spikes-removed", message)
