"""This check finds a measured point spread function that was stored upside down, as the kernel of a correlation is.

Turning it by 180° changes only the phases of its spectrum, so the residual and ‖L x‖₂ cannot tell. But wrong phases
spread each edge into ripples, which raises the total variation of the deblurred picture.
"""

import numpy as np
from scipy import fft

from regcore._util.checks import Array
from regcore.core.operators.framed import FramedBlur
from regcore.core.operators.model import Model

MU, MARGIN, SMALLEST, LARGEST = 0.2, 0.02, 32, 1024
"""The μ of the comparison, the share by which the turned blur must win, and the limits on the sides that are used.

They are rules of thumb, guarded by tests/solving/test_real_images.py.
"""


def check_orientation(A: Model, b: Array) -> str:
    """Warn where the blur of a photograph, turned by 180°, gives a clearly sharper picture."""
    if not isinstance(blur := A.source, FramedBlur) or min(blur.data_shape[:2]) < SMALLEST:
        return ""
    height, width = blur.data_shape[:2]
    top, left = (max(side - LARGEST, 0) // 2 for side in (height, width))
    grey = b.reshape(height, width, -1)[top : top + LARGEST, left : left + LARGEST].mean(axis=2)
    grid = [
        fft.next_fast_len(side + 2 * reach, real=True) for side, reach in zip(grey.shape, blur.psf.shape, strict=True)
    ]
    symbol = fft.rfft2(blur.psf, grid)
    roughness = 4 * np.sin(np.pi * fft.fftfreq(grid[0]))[:, None] ** 2 + 4 * np.sin(np.pi * fft.rfftfreq(grid[1])) ** 2
    # Unlike the picture, its gradient can be padded with zeros.
    gradient = fft.rfft2([np.diff(grey, axis=0)[:, 1:], np.diff(grey, axis=1)[1:]], grid)
    gradient /= np.abs(symbol) ** 2 + MU**2 * roughness
    given, turned = (np.hypot(*fft.irfft2(gradient * phases, grid)).sum() for phases in (symbol.conj(), symbol))
    if turned >= (1 - MARGIN) * given:
        return ""
    return (
        "The point spread function fits this picture better when it is turned by 180°, so x probably rings. If it was "
        "stored as the kernel of a correlation, flip it both ways."
    )
