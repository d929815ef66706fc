"""The `.npz` file of both drives, sample by sample, in radians a second."""

import io

import numpy as np

from gqspi_compile.runner import Export, ExportRequest

from .drives import cautions_of, channels_of, details_of, waveforms_of


def export(request: ExportRequest) -> Export:
    waveforms = waveforms_of(request)
    channels_of(request, waveforms)  # Refuses drives that a stated full scale would clip.
    file = io.BytesIO()
    np.savez(
        file,
        dt=waveforms.dt,
        oscillator=waveforms.oscillator,
        qubit=waveforms.qubit,
        signal_sample=waveforms.signal_sample,
        inside=waveforms.inside,
    )
    return Export(file.getvalue(), details_of(waveforms), cautions_of(request, waveforms))
