"""The options of Horn rule mining, with AMIE's defaults but for its threshold on standard confidence."""

from dataclasses import dataclass

from kbgraph.errors import InputError
from kbgraph.mining.methods import CommonSettings


@dataclass(frozen=True, kw_only=True)
class Settings(CommonSettings):
    """The options of the method `horn`."""

    max_atoms: int = 3
    min_support: int = 1
    min_head_coverage: float = 0.01
    min_head_size: int = 100
    min_confidence: float = 0.0
    min_pca: float = 0.1
    constants: bool = False
    distinct: bool = False
    constant_relations: tuple[str, ...] = ()
    exclude_constant_relations: tuple[str, ...] = ()
    max_memory: int | None = None

    def __post_init__(self) -> None:
        if not 2 <= self.max_atoms <= 4:
            raise InputError(f"--max-atoms must be 2, 3 or 4 (the head counts), not {self.max_atoms}.")
        if (self.constant_relations or self.exclude_constant_relations) and not self.constants:
            raise InputError("A list of constant relations has no effect without --constants.")
