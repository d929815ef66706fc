"""A backend and an exporter, as a lab would ship them."""

from gqspi_compile.runner import Export, Sampler
from gqspi_compile.simulation import response_of


class Bench(Sampler):
    def __init__(self, circuit, beta_range):
        self.response = response_of(circuit, *beta_range)

    def sample(self, betas, shots, rng):
        return rng.binomial(shots, self.response(betas))


def export_kicks(request):
    kicks = request.circuit.kicks
    return Export("".join(f"{kick}\n" for kick in kicks), {"lines": len(kicks)})
