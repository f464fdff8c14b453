"""Define the settings of one experiment on an image."""

import math
from abc import abstractmethod
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from regcore._util.checks import Array
from regcore.core.factorizations.methods import SHOWN_METHODS
from regcore.core.operators.catalogue import IMAGE_PENALTIES
from regcore.core.operators.penalty import Penalty
from regcore.core.solving.rules import DEFAULT_RULE
from regcore.problems.images import ImageProblem, blur, scene_shape, tomography
from regcore.problems.point_spreads import POINT_SPREADS, reduced, shake
from regcore.studies.setup import Experiment

LARGEST_EXACT_GRID = 32
"""The largest side, in pixels, at which tomography uses the exact method. It is a rule of thumb."""


def blur_parameters(psf: str) -> tuple[str, ...]:
    """Return the names of the settings that shape this kind of blur."""
    return {"shake": ("length", "angle"), "own": ()}.get(psf, ("width",))


@dataclass(frozen=True)
class Picture:
    """A picture holds a user's image. Only someone who has the same pixels has the same digest."""

    digest: str
    pixels: Array = field(compare=False, repr=False)
    reduction: float = 1.0
    """The size of the image, relative to its size in the file."""


@dataclass(frozen=True, kw_only=True)
class ImageSetup(Experiment):
    """These settings are common to deblurring and tomography."""

    n: int
    one_norm_parameter: float | None = None
    """A manually set μ for the 1-norm, whose scale differs from that of Tikhonov's μ."""

    @property
    def main_method(self) -> str:
        """The method that solves Tikhonov's problem for this image."""
        if self.nonnegative:
            return "nonnegative"
        return "csvd" if self.factorizable else "krylov"

    @property
    @abstractmethod
    def factorizable(self) -> bool:
        """Whether the exact method is quick."""

    @property
    def framed(self) -> bool:
        """Whether the scene goes on beyond the data."""
        return False

    def label(self, method: str) -> str:
        return f"Tikhonov ({super().label(method)})" if method == self.main_method else super().label(method)

    def normalized_for(self, method: str) -> Self:
        own = self.one_norm_parameter if method == "norm1" else self.parameter
        kept = own if method == "norm1" else None
        setup = replace(super().normalized_for(method), parameter=own, one_norm_parameter=kept)
        # The page has one control for the rule, whose default stands for each method's own.
        own_rule = method == "norm1" or (self.framed and method == self.main_method)
        return replace(setup, rule=None) if own_rule and self.rule in (DEFAULT_RULE, None) else setup

    def by_rule(self, method: str) -> Self:
        """Return the setup as the method sees it, with μ left to the rule."""
        return replace(self, parameter=None, one_norm_parameter=None).normalized_for(method)

    @property
    def image_shape(self) -> tuple[int, ...]:
        return self.n, self.n

    @property
    def shown_pixels(self) -> int:
        return self.n**2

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
    """One of `POINT_SPREADS`, "shake", or "own" for that in `spread`."""
    width: float
    length: float = 15.0
    angle: float = 30.0
    spread: Picture | None = None
    picture: Picture | None = None
    blurred: bool = False
    """Whether the picture is already blurred, and so is itself the data."""

    @property
    def framed(self) -> bool:
        return self.psf not in POINT_SPREADS

    @property
    def factorizable(self) -> bool:
        return not self.framed

    def _weights(self) -> Array:
        """Return the point spread function of a shake or of an uploaded blur."""
        if self.psf == "shake":
            return shake(self.length, self.angle)
        if not self.spread:
            raise ValueError("A link holds no uploaded blur. Save the page from the app, or choose another psf.")
        return reduced(self.spread.pixels, self.picture.reduction if self.picture else 1.0)

    @property
    def image_shape(self) -> tuple[int, ...]:
        shape = self.picture.pixels.shape if self.picture else (self.n, self.n)
        return scene_shape(self._weights(), shape) if self.framed and self.blurred else shape

    @property
    def shown_pixels(self) -> int:
        return math.prod(self.picture.pixels.shape[:2]) if self.picture else self.n**2

    @property
    def measured(self) -> bool:
        return self.blurred

    @property
    def problem_key(self) -> Hashable:
        sizes = tuple(getattr(self, name) for name in blur_parameters(self.psf))
        return (
            "blur",
            self.picture.digest if self.picture else self.n,
            self.psf,
            sizes or (self.spread and self.spread.digest),
            self.blurred,
        )

    @property
    def shape(self) -> tuple[int, int]:
        pixels = int(np.prod(self.image_shape))
        return pixels, pixels

    @property
    def problem_bytes(self) -> int:
        return 8 * 40 * self.shape[1]

    def working_bytes(self, method: str) -> int:
        if method == "krylov" and self.framed:
            # Conjugate gradients keep a few vectors for each μ, and no subspace.
            return 8 * 200 * self.shape[1]
        # The cosine transform needs no matrix.
        return self.problem_bytes if method == "csvd" else super().working_bytes(method)

    def build_problem(self) -> ImageProblem:
        image = self.picture.pixels if self.picture else None
        psf = self._weights() if self.framed else self.psf
        return blur(self.n, image=image, psf=psf, width=self.width, blurred=self.blurred)


@dataclass(frozen=True, kw_only=True)
class TomographySetup(ImageSetup):
    angles: int
    span: float

    @property
    def factorizable(self) -> bool:
        return self.n <= LARGEST_EXACT_GRID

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
