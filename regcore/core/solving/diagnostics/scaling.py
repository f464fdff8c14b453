"""L is badly scaled."""

import numpy as np

from regcore.core.operators.penalty import Penalty


def scaling_doubt(L: Penalty) -> str:
    """Rank is judged against ‖L‖, so rows far smaller than the largest count as no penalty."""
    sizes = L.row_sizes
    if not np.any((sizes > 0) & (sizes < 1e-10 * sizes.max())):
        return ""
    return "The rows of L differ in size by more than 10¹⁰, so the small ones may be lost. Even out their weights."
