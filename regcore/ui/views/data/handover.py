"""This module passes the problem of the Your data page on to Explore."""

import secrets

import numpy as np

from regcore.core.operators.catalogue import ORDERS
from regcore.core.solving.solution import get_request
from regcore.measurements.analysis import Analysis
from regcore.problems.own import MATRIX, UserMatrix
from regcore.studies.setup import OWN
from regcore.ui.views.links.fields import as_text


def for_explore(analysis: Analysis) -> tuple[UserMatrix, dict[str, str]]:
    """Return the problem as a `UserMatrix`, and the URL parameters that open it in Explore.

    A and b are as they were solved: weighted, and without the nuisance parameters that were fitted beside x.
    """
    result, order = analysis.result, analysis.settings.get("order")
    request = get_request(result.solution)
    s = np.sort(result.s) if len(result.s) == len(request.b) else None
    L = request.L.matrix if order is None else None
    user_matrix = UserMatrix(
        secrets.token_hex(16), request.A.source, request.given_b, analysis.exact, L, result.t, s, analysis.logarithmic
    )
    values = {"problem": MATRIX, "L": OWN if order is None else ORDERS[order]}
    values |= {"nonnegative": as_text(request.nonnegative), "norm": as_text(request.norm)}
    return user_matrix, values
