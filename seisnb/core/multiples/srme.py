"""Surface-related multiple elimination."""

from ...data.gather import Gather
from ...data.parameters import step
from .prediction import Aperture, Dimensions, Iterations, SourceLength, predict_multiples
from .subtraction import Averaging, Damping, Limit, MatchLength, MatchWindow, Norm, subtract_multiples
from .water import SeaFloor, WaterVelocity


@step("line")
def srme(
    gather: Gather,
    iterations: Iterations = 4,
    aperture: Aperture = 500.0,
    source_length: SourceLength = None,
    *,
    dimensions: Dimensions = "2d",
    water_velocity: WaterVelocity = 1500.0,
    horizon: SeaFloor = None,
    window: MatchWindow = None,
    length: MatchLength = None,
    traces: Averaging = 31,
    limit: Limit = 2.0,
    norm: Norm = "l1",
    damping: Damping = 0.3,
) -> Gather:
    """Remove the surface multiples from a whole marine line, with no model of the earth.

    This is `predict_multiples` followed by `subtract_multiples`, whose notes give the method. Give it
    true amplitudes, before any gain or NMO. The shots may be sparser than the receivers, have gaps, and
    go in either direction.
    """
    options = {"dimensions": dimensions, "water_velocity": water_velocity, "horizon": horizon}
    multiples = predict_multiples(gather, iterations, aperture, source_length, **options)  # type: ignore[arg-type]
    return subtract_multiples(gather, multiples, window, length, traces, limit, norm, damping)
