"""What the limits say about how to do better."""

from .bounds import Limits

_NEGLIGIBLE = 1e-6
_SLIGHT = 0.03
"""A gain below this share of the cost is within the roughness of the overlap."""


def advice(limits: Limits, cost: float, ideal_cost: float) -> str | None:
    """A sentence on what would lower the cost the most, or None if the limits do not say.

    The cost is a ladder. Noise lies between `cost` and `ideal_cost`, the readout between that and
    the probe's limit, the probe between the two limits, and only more photons remove the rest,
    down to the overlap of the two answers' signals, which nothing removes.
    """
    own, quantum = limits.own_probe.cost, limits.quantum.cost
    if own is None or cost < _NEGLIGIBLE:
        return None
    ideal_cost = min(max(ideal_cost, own), cost)
    noise = f"Less noise would help most: with ideal gates this design reaches {ideal_cost:.3g}."
    readout = (
        "A better readout (more or larger gates after the signal) would help most: the best "
        f"measurement of this probe reaches {own:.3g}."
    )
    gains = {noise: cost - ideal_cost, readout: ideal_cost - own}
    if quantum is None:
        either = (
            "A better probe, or more photons, would help most: no measurement of this probe gets "
            f"below {own:.3g}."
        )
        gains[either] = own - limits.overlap
    else:
        probe = (
            f"A better probe would help most: no measurement of this one gets below {own:.3g}, "
            f"where the limit for as many photons is {quantum:.3g}."
        )
        photons = f"More photons would help most: no probe with this many gets below {quantum:.3g}."
        gains |= {probe: own - quantum, photons: quantum - limits.overlap}
    if max(gains.values()) < _SLIGHT * cost:
        return (
            "Little would help: the signals of the two answers overlap, and knowing the signal "
            f"exactly would still leave about {limits.overlap:.2g}."
        )
    return max(gains, key=gains.__getitem__)
