"""The settings of one experiment on an image."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from regcore.checks import Array
from regcore.factorizations.methods import SHOWN_METHODS
from regcore.operators.catalogue import IMAGE_PENALTIES
from regcore.operators.penalty import Penalty
from regcore.problems.images import ImageProblem, blur, tomography
from regcore.solving.rules import DEFAULT_RULE
from regcore.studies.setup import Experiment

LARGEST_EXACT_GRID = 32


@dataclass(frozen=True)
class Picture:
    """A user's image. Only someone who has the same pixels has the same digest."""

    digest: str
    pixels: Array = field(compare=False, repr=False)


@dataclass(frozen=True, kw_only=True)
class ImageSetup(Experiment):
    n: int
    one_norm_parameter: float | None = None
    """A μ by hand for the 1-norm, whose scale is not that of Tikhonov's."""

    @property
    def main_method(self) -> str:
        """For Tikhonov's problem."""
        return "nonnegative" if self.nonnegative else "csvd"

    def label(self, method: str) -> str:
        return f"Tikhonov ({super().label(method)})" if method == self.main_method else super().label(method)

    def seen_by(self, method: str) -> Self:
        own = self.one_norm_parameter if method == "norm1" else self.parameter
        kept = own if method == "norm1" else None
        setup = replace(super().seen_by(method), parameter=own, one_norm_parameter=kept)
        # The page has one control for the rule, whose default stands for each method's own.
        return replace(setup, rule=None) if method == "norm1" and self.rule == DEFAULT_RULE else setup

    def by_rule(self, method: str) -> Self:
        return replace(self, parameter=None, one_norm_parameter=None).seen_by(method)

    @property
    def image_shape(self) -> tuple[int, ...]:
        return self.n, self.n

    @property
    def measured(self) -> bool:
        return False

    def build_penalty(self) -> Penalty | None:
        return IMAGE_PENALTIES[self.penalty].build(self.image_shape)

    def refusal(self, method: str) -> str:
        return self.sketch_refusal(method, int(np.prod(self.image_shape))) if SHOWN_METHODS[method].randomized else ""


@dataclass(frozen=True, kw_only=True)
class BlurSetup(ImageSetup):
    psf: str
    width: float
    picture: Picture | None = None
    blurred: bool = False

    @property
    def image_shape(self) -> tuple[int, ...]:
        return self.picture.pixels.shape if self.picture else (self.n, self.n)

    @property
    def measured(self) -> bool:
        return self.blurred

    @property
    def problem_key(self) -> Hashable:
        return "blur", self.picture.digest if self.picture else self.n, self.psf, self.width, self.blurred

    @property
    def shape(self) -> tuple[int, int]:
        pixels = int(np.prod(self.image_shape))
        return pixels, pixels

    @property
    def problem_bytes(self) -> int:
        return 8 * 40 * self.shape[1]

    def working_bytes(self, method: str) -> int:
        # The cosine transform needs no matrix.
        return self.problem_bytes if method == "csvd" else super().working_bytes(method)

    def build_problem(self) -> ImageProblem:
        image = self.picture.pixels if self.picture else None
        return blur(self.n, image=image, psf=self.psf, width=self.width, blurred=self.blurred)


@dataclass(frozen=True, kw_only=True)
class TomographySetup(ImageSetup):
    angles: int
    span: float

    @property
    def main_method(self) -> str:
        return super().main_method if self.nonnegative or self.n <= LARGEST_EXACT_GRID else "krylov"

    @property
    def problem_key(self) -> Hashable:
        return "tomography", self.n, self.angles, self.span

    @property
    def shape(self) -> tuple[int, int]:
        return self.angles * (3 * self.n // 2 + 2), self.n**2

    @property
    def problem_bytes(self) -> int:
        return 48 * self.angles * self.n**2

    def build_problem(self) -> ImageProblem:
        return tomography(self.n, angles=self.angles, span=self.span)
