"""The simulating backends: each is a `Sampler`."""
