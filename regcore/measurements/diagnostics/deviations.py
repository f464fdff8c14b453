"""The standard deviations that came with the data do not match their scatter."""


def deviations_doubt(scatter: float) -> str:
    if 1 / 3 < scatter < 3:
        return ""
    return (
        f"The data scatter {scatter:.2g} times as much as the given standard deviations say. "
        "Check that those are standard deviations, in the units of b."
    )
