"""How much of the multiples a method removed, where the truth is known."""

import numpy as np

from ...data.errors import SeisnbError
from ...data.gather import Gather
from ...data.parameters import checked


@checked
def multiples_removed(data: Gather, result: Gather, primaries: Gather) -> float:
    """The multiples' energy over what is left of them plus any harm to the primaries, in decibels.

    All three are weighted by time first, so that the late multiples count. A perfect result scores 140,
    the precision of the samples.
    """
    if not data.data.shape == result.data.shape == primaries.data.shape:
        raise SeisnbError("The data, the result and the primaries must have the same traces and samples.")
    before, after = (np.linalg.norm((each.data - primaries.data) * data.times) for each in (data, result))
    return float(20 * np.log10((before + 1e-300) / (after + 1e-7 * before + 1e-300)))
