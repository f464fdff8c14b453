"""These checks refuse a factorization before it exhausts the machine's memory."""

from regcore._util import formats, machine

DENSE_COPIES, SKETCH_COPIES = 10, 4
"""The working memory of an exact method in copies of its matrix, and of a sketch in copies of its blocks.

They are rules of thumb.
"""


def dense_bytes(rows: int, columns: int) -> int:
    """Estimate the working memory of an exact factorization."""
    return 8 * DENSE_COPIES * rows * columns


def sketch_bytes(rows: int, columns: int, samples: int) -> int:
    """Estimate the working memory of a randomized factorization."""
    return 8 * SKETCH_COPIES * (rows + columns) * min(samples, rows, columns)


def fits_in_memory(rows: int, columns: int) -> bool:
    return dense_bytes(rows, columns) <= machine.usable_memory()


def _shortfall(needed: int) -> str:
    return f"would need about {formats.size(needed)}, and this machine allows {formats.size(machine.usable_memory())}"


def require_memory(method: str, rows: int, columns: int) -> None:
    if not fits_in_memory(rows, columns):
        raise ValueError(
            f"{method} works on dense {rows:,} × {columns:,} matrices and {_shortfall(dense_bytes(rows, columns))}. "
            "Use the method rsvd or auto, which need only products with A."
        )


def require_sketch_memory(rows: int, columns: int, samples: int) -> None:
    if (needed := sketch_bytes(rows, columns, samples)) > machine.usable_memory():
        raise ValueError(
            f"A sketch of {samples:,} samples of a {rows:,} × {columns:,} matrix {_shortfall(needed)}. Lower samples."
        )
