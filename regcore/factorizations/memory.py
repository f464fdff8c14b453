"""Declining a dense factorization before it exhausts the machine."""

import os

WORKING_COPIES = 10
ASSUMED_MEMORY = 16 * 2**30


def physical_memory() -> int:
    try:
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError, OSError):
        return ASSUMED_MEMORY


def has_room(rows: int, columns: int) -> bool:
    return 8 * WORKING_COPIES * rows * columns <= physical_memory()


def require_room(method: str, rows: int, columns: int) -> None:
    if not has_room(rows, columns):
        raise ValueError(
            f"{method} works on dense {rows:,} × {columns:,} matrices and would need about "
            f"{8 * WORKING_COPIES * rows * columns / 1e9:,.0f} GB, more than this machine has. "
            "Use the method rsvd or auto, which need only products with A."
        )
