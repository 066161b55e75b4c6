"""The options of the exact crossing number."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from lagen.model.options import option
from lagen.solvers.options import ExactOptions

Formulation: TypeAlias = Literal["oocm", "socm"]


@dataclass(frozen=True, kw_only=True)
class CrossingNumberOptions(ExactOptions):
    """Both formulations give the same number; OOCM is much the smaller."""

    formulation: Formulation = option(
        "oocm", "Order an edge's crossings by order variables (oocm) or by subdividing it (socm)"
    )
