"""The synthetic cases of the paper's Table 2."""

import random

SCALES = {"small": (50, 10.0), "medium": (80, 15.0), "large": (100, 20.0)}  # targets, side in km


def square_km(scale: str, number: int) -> list[tuple[float, float]]:
    """The base in the centre, then targets dealt to the four quadrants in turn."""
    targets, side_km = SCALES[scale]
    half_km = side_km / 2
    rng = random.Random(f"{scale}-{number}")  # unlike numpy's, this stream is fixed for good
    return [(half_km, half_km)] + [
        ((turn % 2 + rng.random()) * half_km, (turn // 2 % 2 + rng.random()) * half_km)
        for turn in range(targets)
    ]
