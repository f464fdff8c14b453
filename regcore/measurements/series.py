"""A series is several curves that are solved on one grid."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from regcore._util.messages import Message, get_message, hint
from regcore._util.progress import stage
from regcore.io.files.table import Table
from regcore.measurements.analysis import Analysis, analyse_curve, options_for_curve
from regcore.measurements.forward.kernels import KERNELS
from regcore.measurements.tables.columns import Column, Curve, column_index, orient_columns, read_curve
from regcore.measurements.tables.frequencies import find_conversion
from regcore.measurements.tables.guessing import guess_s
from regcore.measurements.tables.pairing import find_deviations, pair_columns

ANOTHER_S = Message(
    "It was solved as a curve, but may be the s of the columns after it, whose results would then be wrong. "
    "If so, name each s and its curves",
    hint("columns", (1, 2)),
    ", or head the columns of s alike.",
)


def _column_name(table: Table, column: int) -> str:
    return (table.header[column] if table.header else "") or f"column {column + 1}"


@dataclass
class Series:
    curves: dict[str, Curve] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)
    """The reason why a curve could not be read or solved, by its name."""
    analyses: list[Analysis] = field(default_factory=list)

    def _free_name(self, name: str) -> str:
        """Return the name, with a number after it if it is taken."""
        taken = self.curves.keys() | self.failures.keys() | {"t"}
        option, count = name, 1
        while option in taken:
            count += 1
            option = f"{name} {count}"
        return option

    def fail(self, name: str, error: ValueError) -> None:
        """Record why a curve could not be read."""
        self.failures[self._free_name(name)] = get_message(error)

    def add(
        self, name: str, table: Table, columns: Sequence[Column] | None, imaginary: Column | None, dates: str | None
    ) -> None:
        """Read one curve from a table, or record why that failed."""
        try:
            self.curves[self._free_name(name)] = read_curve(table, columns, imaginary, dates)
        except ValueError as error:
            self.fail(name, error)

    def add_each(self, prefix: str, table: Table, columns: Sequence[Column] | None, dates: str | None) -> None:
        """Add each column as a curve against its s. `columns` may name s, and after it the only columns to take."""
        table = orient_columns(table)
        if table.values.shape[1] == 1:
            self.add(prefix + _column_name(table, 0), table, columns, None, dates)
            return
        s = column_index(table, columns[0]) if columns else guess_s(table)
        others = [column_index(table, column) for column in (columns or ())[1:]]
        pairs, doubtful = (dict.fromkeys(others, s), None) if others else pair_columns(table, s)
        deviations = {} if others else find_deviations(table, pairs)
        for column, own_s in pairs.items():
            if column in deviations.values():
                continue
            name = self._free_name(prefix + _column_name(table, column))
            self.add(name, table, [own_s + 1, column + 1], None, dates)
            remarks = [ANOTHER_S] if column == doubtful else []
            if column in deviations:
                text = f"{_column_name(table, column + 1)} holds its errors. To weight by them, solve it alone"
                remarks.append(Message(text, hint("columns", (own_s + 1, column + 1, column + 2)), "."))
            if name in self.curves:
                self.curves[name] = replace(self.curves[name], warnings=(*self.curves[name].warnings, *remarks))

    def _t_unit(self, kernel: str) -> str:
        """Return the unit of t of the first curve that has one."""
        units = (find_conversion(curve.s_name, kernel).t_unit for curve in self.curves.values())
        return next(filter(None, units), "")

    def _grid(self, kernel: str, t_unit: str, options: dict[str, Any]) -> dict[str, Any]:
        """Return the options of a grid that covers each curve's own grid."""
        grids = []
        for curve in self.curves.values():
            try:
                grids.append(options_for_curve(curve, kernel, t_unit=t_unit, **options).model.grid)
            except ValueError:
                # It fails again when it is solved, and is named then.
                continue
        if not grids:
            return {}
        lows, highs = zip(*(grid.ends for grid in grids), strict=True)
        shared: dict[str, Any] = {"points": max(len(grid.t) for grid in grids), "t_min": min(lows), "t_max": max(highs)}
        if kernel not in KERNELS and not grids[0].logarithmic:
            # The range that the data have given must not change the equation.
            shared["spacing"] = "linear"
        return shared

    def at(self, mu: float | None, k: int | None) -> "Series":
        """Return the solved series at another μ or k."""
        return replace(self, analyses=[analysis.at(mu, k) for analysis in self.analyses])

    def solved(self, kernel: str, **options: Any) -> "Series":
        """Return the series with every curve solved on one grid. Raise ValueError only if all of them fail."""
        done, t_unit = Series(self.curves, dict(self.failures)), self._t_unit(kernel)
        shared = options | self._grid(kernel, t_unit, options)
        for place, (name, curve) in enumerate(self.curves.items()):
            stage(f"curve {place + 1} of {len(self.curves)}", place / len(self.curves))
            try:
                analysis = analyse_curve(curve, kernel, t_unit=t_unit, **shared)
            except ValueError as error:
                done.failures[name] = get_message(error)
                continue
            if analysis.t_unit not in ("", t_unit):
                remark = (
                    f"Its t is in {analysis.t_unit}, though the shared grid is labelled in {t_unit}. "
                    "To compare the curves, give their s in one unit."
                )
                analysis = replace(analysis, remarks=(*analysis.remarks, remark))
            done.analyses.append(replace(analysis, name=name))
        if not done.analyses:
            raise ValueError(next(iter(done.failures.values()), "There is no column to solve beside s."))
        return done
