"""What every method of every phase is given besides its input."""

from dataclasses import dataclass, field

from lagen.layered.options import LayeredOptions
from lagen.model.control import Control


@dataclass(frozen=True)
class Context:
    """A method polls ``control.stop`` and, once it is set, returns a valid result soon."""

    options: LayeredOptions = field(default_factory=LayeredOptions)
    control: Control = field(default_factory=Control)
