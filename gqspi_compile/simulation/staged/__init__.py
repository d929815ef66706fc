"""Fast models of a circuit on a device, with gradients. They guide searches and apportion errors.

A native circuit becomes arrays (`gates`), and those become `stages` under the device's noise
(`staging`). An engine then runs them: `laboratory` is compiled, and `displaced` serves very
large signals.
"""
