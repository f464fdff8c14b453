"""All the doubts about one curve, the likeliest cause first."""

from dataclasses import dataclass, replace

import numpy as np

from regcore._util import formats
from regcore._util.checks import Array
from regcore._util.lazy import lazy
from regcore._util.progress import stage
from regcore.core.solving.options import SolveOptions
from regcore.core.solving.solution import get_family, get_parameter
from regcore.measurements.diagnostics.baseline import BASELINE_DOUBT
from regcore.measurements.diagnostics.causes import likeliest_cause
from regcore.measurements.diagnostics.comb import comb_doubt, crowd_doubt
from regcore.measurements.diagnostics.deviations import deviations_doubt
from regcore.measurements.diagnostics.doubt import Doubt
from regcore.measurements.diagnostics.grid_end import grid_end_doubts
from regcore.measurements.diagnostics.origin import origin_doubt
from regcore.measurements.diagnostics.outliers import outlier_doubt
from regcore.measurements.diagnostics.plain import plain_doubts
from regcore.measurements.diagnostics.ringing import ringing_doubt, rings
from regcore.measurements.diagnostics.rising import rising_doubt
from regcore.measurements.diagnostics.width import width_doubt
from regcore.measurements.fitting.curve import CurveOptions, Fitted
from regcore.measurements.fitting.fit import Fit


@dataclass(frozen=True, eq=False)
class Examination:
    recipe: CurveOptions
    fitted: Fitted

    @lazy
    def _by_default_rule(self) -> tuple[CurveOptions, Fitted]:
        """Causes are sought from this, so that they do not depend on the user's rule or μ."""
        choice, solution = self.recipe.choice, self.fitted.workings.solution
        recipe = replace(self.recipe, choice=SolveOptions(nonnegative=choice.nonnegative))
        same = solution.rule == get_family(solution).default_rule and solution.filter == "tikhonov" and choice.norm == 2
        return recipe, self.fitted if same else recipe.fitted()

    @lazy
    def _late_start(self) -> Doubt | None:
        return origin_doubt(self.recipe, self._by_default_rule[1].workings)

    @lazy
    def _ringing(self) -> Doubt | None:
        return ringing_doubt(*self._by_default_rule)

    @lazy
    def _wrong_setting(self) -> Doubt | None:
        return width_doubt(*self._by_default_rule) or likeliest_cause(*self._by_default_rule)

    def _cause(self, x: Array) -> Doubt | None:
        """A setting that would explain the data better."""
        if not self.recipe.kernel.has_peaks:
            return None
        stage("looking for what else the data hold", 0.5)
        # Without the constraint, x can stand in for any other cause.
        if self.recipe.kernel.logarithmic and rings(x) and self._ringing:
            return self._ringing
        return self._wrong_setting or (self._late_start if self.fitted.workings.noise.drifts else None)

    def _padding(self) -> list[Doubt]:
        s = self.recipe.s[self.recipe.padded]
        if not len(s):
            return []
        return [
            Doubt(f"Left out as padding: {formats.counted(len(s), 'exact zero')} at the end, from s = {s.min():g}.")
        ]

    def _of_shape(self, workings: Fit) -> list[str]:
        recipe, x = self.recipe, workings.solution.x
        texts = [comb_doubt(workings), crowd_doubt(x)] if recipe.kernel.has_peaks else []
        if recipe.kernel.logarithmic and recipe.choice.nonnegative:
            texts += grid_end_doubts(
                workings.grid.t, x, with_baseline=recipe.has_baseline or not recipe.kernel.takes_baseline
            )
        if recipe.has_baseline and recipe.kernel.keeps_constants and not recipe.choice.nonnegative:
            texts.append(BASELINE_DOUBT)
        return texts

    def doubts(self, workings: Fit, far: Array) -> list[Doubt]:
        """`far` is a mask of the outliers."""
        recipe, measured = self.recipe, self.fitted.measured
        falls = recipe.kernel_name == "exponential" and recipe.response is None and recipe.choice.nonnegative
        if falls and (rising := rising_doubt(measured.b[np.argsort(measured.s)])):
            # It explains every other doubt.
            return [Doubt(rising)]
        outliers = None if recipe.robust else outlier_doubt(measured.s[far])
        cause, solution = self._cause(workings.solution.x), workings.solution
        late = self._late_start if recipe.kernel.decays and cause is not self._late_start else None
        doubts = [cause, late]
        if not cause:
            doubts += [outliers, *map(Doubt, self._of_shape(workings))]
            doubts += plain_doubts(workings, of_peaks=recipe.kernel.has_peaks)
        else:
            # What is wrong with the fit and with the shape of x would only be its symptoms. A solver's faults are not.
            if solution.samples or not get_family(solution).converged(get_parameter(solution)):
                doubts += map(Doubt, solution.warnings)
            if not workings.noise.drifts:
                doubts += [outliers, Doubt(deviations_doubt(workings.noise.deviation) if workings.calibrated else "")]
        return [doubt for doubt in (*doubts, *self._padding()) if doubt and doubt.text]
