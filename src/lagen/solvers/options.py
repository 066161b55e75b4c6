"""The options of every exact solver."""

from dataclasses import dataclass

from lagen.model.options import Options, option


@dataclass(frozen=True, kw_only=True)
class ExactOptions(Options):
    """What every exact job takes. Without a time limit it runs until its result is proved."""

    threads: int = option(
        1, "Solver threads; with several, equally good results may differ", least=1, most=256
    )
    memory_limit: int = option(2048, "Build no model that needs more than these megabytes")
