"""A warning, with the change of settings that would answer it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Doubt:
    text: str
    action: str = ""
    """The label of a button."""
    changes: Mapping[str, Any] = field(default_factory=dict)
    """Settings of Your data. None restores a default."""
