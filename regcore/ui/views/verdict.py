"""This module writes the sentence that concludes the Compare page's study of the sketch size l."""

from collections.abc import Sequence

from regcore._util.formats import number, percent
from regcore.studies.comparison import MATCH, NO_REFERENCE, RANDOMIZED, Outcome, smallest_match

MIN_SPEED_UP = 1.2
"""The least speed-up that counts as faster. It is a rule of thumb for the scatter of two timings."""


def _describe_speed(result: Outcome, exact: Outcome) -> str:
    ratio = exact.seconds / result.seconds
    return (
        f"is **{number(ratio, 2)} times as fast**" if ratio >= MIN_SPEED_UP else f"is no faster, so use {exact.label}"
    )


def write_verdict(results: Sequence[Outcome]) -> str:
    """Return a sentence that recommends a method, from a whole sweep of l as `with_gaps` returns it."""
    exact = results[0]
    if exact.method in RANDOMIZED:
        return NO_REFERENCE
    if not exact.size:
        return "The exact solution is zero, so the sketches cannot be judged."
    close, most = (
        f"within {MATCH:.0%} of {exact.label}",
        max(r.setup.samples for r in results if r.method in RANDOMIZED),
    )
    if match := smallest_match(results, "rgsvd"):
        return f"RGSVD comes {close} from **l = {match.setup.samples}**, where it {_describe_speed(match, exact)}."
    failure = f"RGSVD does not stay {close} up to l = {most}"
    if exact.floor > MATCH:
        # Distances are relative to the variation of x, so only a background can take them above 100%.
        gap = f"is **{percent(exact.floor, 2)}** away from" if exact.floor <= 1 else "misses even the background of"
        failure = f"No l brings RGSVD {close}, because its x lies in the row space of A, which {gap} {exact.label}'s x"
    if match := smallest_match(results, "rsvd"):
        speed = _describe_speed(match, exact)
        return f"{failure}, but RSVD gets there from **l = {match.setup.samples}**, where it {speed}."
    krylov = smallest_match(results, "krylov")
    quicker = krylov and exact.seconds / krylov.seconds >= MIN_SPEED_UP
    use = f"**Krylov**, which does and {_describe_speed(krylov, exact)}" if krylov and quicker else f"**{exact.label}**"
    if exact.floor > MATCH:
        return f"{failure}, and RSVD needs more than l = {most}, so use {use}."
    return f"No sketch up to l = {most} comes {close} here, so use {use}."
