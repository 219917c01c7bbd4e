"""The bubbles that a T-junction of rectangular channels makes, in the squeezing regime.

The gas comes from a side channel that is as deep as the main one. Volumes are over depth·width².
"""

from math import pi

from mureactor.correlations.maths import FUNCTIONS, absolute
from mureactor.correlations.reals import Real

VAN_STEIJN = "van Steijn, Kleijn and Kreutzer (2010), doi:10.1039/c002625e"
# The share of the liquid that slips past a growing bubble through the gutters, as they measured it.
GUTTER_FLOW = 0.1
# The spans of their figures: the depth and the side channel's width over the main one's, and gas over liquid.
DEPTHS, SIDE_WIDTHS, FLOW_RATIOS = (0.0, 0.5), (0.33, 3.0), (0.0, 10.0)
# On the liquid's superficial velocity. Venkateshwarlu and Bharti (arXiv:2105.10308) quote it as the usual threshold.
SQUEEZING_CAPILLARY = 1e-2

_CORNER = 1 - pi / 4


def _larger(one: Real, other: Real | float) -> Real:
    return (one + other + absolute(one - other)) / 2  # type: ignore[return-value]


def filling_volume(depth: Real, side_width: Real) -> Real:
    """Volume of a bubble at a T-junction when it has just reached the far wall.

        V_fill/(h·w²) = π/8 + θ·r²/2 − (r − 1)·√(2·r − 1)/2 − (1 − π/4)·(θ·r + π/2)·h/(2·w)

    Here r is the larger of w_in/w and 1, and θ = π/2 − arcsin(1 − 1/r).

    Args:
        depth: Depth of both channels over the main one's width, h/w [-].
        side_width: Width of the side channel over the main one's, w_in/w [-].

    Returns:
        The volume over h·w² [-].

    Range:
        h/w up to 0.5; w_in/w 0.33 to 3.

    Example:
        By hand, for a side channel no wider than the main one: 3·π/8 − (π/2)·(1 − π/4)·0.5.

        >>> round(filling_volume(0.5, 1.0), 5)
        1.00955

    Source:
        van Steijn, Kleijn and Kreutzer (2010), doi:10.1039/c002625e, as eq. 2 of its replication,
        schackartk/t-junction_model_replication. Not checked against the original.
    """
    radius = _larger(side_width, 1.0)
    chord = (2 * radius - 1) ** 0.5
    angle = pi / 2 - FUNCTIONS["atan"]((radius - 1) / chord)
    return pi / 8 + (angle * radius**2 - (radius - 1) * chord - _CORNER * (angle * radius + pi / 2) * depth) / 2


def pinch_width(depth: Real, roundness: Real) -> Real:
    """Distance from a T-junction's corner at which the neck of a bubble snaps.

        t/w = (h/w)/(1 + h/w) − ε/w

    Args:
        depth: Depth of both channels over the main one's width, h/w [-].
        roundness: Roundness of the corner over that width, ε/w [-].

    Returns:
        The distance over the main channel's width, t/w [-].

    Range:
        h/w up to 0.5. The side channel must be wider than t.

    Example:
        By hand: 0.25/1.25 − 0.1.

        >>> round(pinch_width(0.25, 0.1), 9)
        0.1

    Source:
        van Steijn, Kleijn and Kreutzer (2010), doi:10.1039/c002625e, as in eq. 6 of its replication,
        schackartk/t-junction_model_replication. Not checked against the original.
    """
    return depth / (1 + depth) - roundness


def squeezing_coefficient(depth: Real, side_width: Real, roundness: Real) -> Real:
    """Growth of a bubble while the liquid squeezes its neck, for equal flows of the two.

        α = (1 − π/4)·[R_pinch² − R_fill² + (π/4)·(R_pinch − R_fill)·h]/(0.9·w²)
        R_fill = max(w, w_in),  R_pinch = w + w_in − t + √(2·(w_in − t)·(w − t)),  with t from `pinch_width`

    Args:
        depth: Depth of both channels over the main one's width, h/w [-].
        side_width: Width of the side channel over the main one's, w_in/w [-].
        roundness: Roundness of the corner over the main channel's width, ε/w [-].

    Returns:
        The coefficient, α [-].

    Range:
        h/w up to 0.5; w_in/w 0.33 to 3. It means nothing for w_in below t.

    Example:
        The replication's tests have 0.808977 and 3.369487.

        >>> [round(squeezing_coefficient(0.5, side_width, 0.0), 6) for side_width in (2 / 3, 2.0)]
        [0.808977, 3.369487]

    Source:
        van Steijn, Kleijn and Kreutzer (2010), doi:10.1039/c002625e, as eq. 4-6 of its replication,
        schackartk/t-junction_model_replication. Not checked against the original.
    """
    neck, filled = pinch_width(depth, roundness), _larger(side_width, 1.0)
    # A search may pass through a side channel that is too narrow, which the unit then refuses.
    pinched = 1 + side_width - neck + absolute(2 * (side_width - neck) * (1 - neck)) ** 0.5
    return _CORNER / (1 - GUTTER_FLOW) * (pinched - filled) * (pinched + filled + pi / 4 * depth)


def van_steijn(depth: Real, side_width: Real, roundness: Real, flow_ratio: Real) -> Real:
    """Volume of the bubbles that a T-junction makes, where surface tension outweighs shear.

        V/(h·w²) = V_fill/(h·w²) + α·q_d/q_c

    Args:
        depth: Depth of both channels over the main one's width, h/w [-].
        side_width: Width of the side channel over the main one's, w_in/w [-].
        roundness: Roundness of the corner over the main channel's width, ε/w [-].
        flow_ratio: Volume flow of the gas over that of the liquid, q_d/q_c [-].

    Returns:
        The volume over h·w² [-].

    Range:
        h/w up to 0.5; w_in/w 0.33 to 3; q_d/q_c up to 10; a capillary number of the liquid up to 0.01.

    Example:
        The replication's tests have 5.2997388.

        >>> round(van_steijn(0.33, 1.0, 0.1, 2.0), 7)
        5.2997388

    Source:
        van Steijn, Kleijn and Kreutzer (2010), doi:10.1039/c002625e, as eq. 1 of its replication,
        schackartk/t-junction_model_replication. Not checked against the original.
    """
    return filling_volume(depth, side_width) + squeezing_coefficient(depth, side_width, roundness) * flow_ratio
