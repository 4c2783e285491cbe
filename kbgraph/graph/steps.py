"""Steps: relations with a direction, as integers.

Relation r has two steps: 2r leads from a subject to its objects, and 2r + 1 from an object back to its
subjects. If `livesIn` is relation 3, step 6 leads from Ada to London and step 7 from London to Ada.

From Python these functions take ints or NumPy arrays, and compile nothing. In a kernel they are inlined.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast, overload

import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from kbgraph.graph.arrays import Flags, Integers

N = TypeVar("N", bound=int | np.integer[Any] | Integers)
Rows = TypeVar("Rows", bound=NDArray[Any])
F = TypeVar("F", bound=Callable[..., Any])


def python_or_inlined(function: F) -> F:
    """Leave `function` as it is for Python callers, and make it part of each kernel that calls it."""
    return cast(F, register_jitable(forceinline=True, no_cfunc_wrapper=True, _nrt=False)(function))


@python_or_inlined
def forward(relation: N) -> N:
    """The step from the relation's subjects to its objects."""
    return 2 * relation  # type: ignore[return-value]


@python_or_inlined
def backward(relation: N) -> N:
    """The step from the relation's objects to its subjects."""
    return 2 * relation + 1  # type: ignore[return-value]


@python_or_inlined
def step_of(relation: N, from_object: int | np.bool_ | Flags) -> N:
    """The relation's backward step if `from_object` is true, and else its forward step."""
    return 2 * relation + from_object  # type: ignore[return-value]


@python_or_inlined
def relation_of(step: N) -> N:
    """The relation that the step follows, in either direction."""
    return step >> 1  # type: ignore[return-value]


@python_or_inlined
def inverse(step: N) -> N:
    """The step of the same relation in the other direction."""
    return step ^ 1  # type: ignore[return-value]


@python_or_inlined
def inverse_if(step: N, condition: int | np.bool_ | Flags) -> N:
    """The inverse where `condition` is true or 1, and the step itself where it is false or 0."""
    return step ^ condition  # type: ignore[operator, return-value]


@overload
def is_backward(step: int) -> bool: ...
@overload
def is_backward(step: Integers) -> Flags: ...
@python_or_inlined
def is_backward(step: Any) -> Any:
    """Whether the step leads from objects to subjects."""
    return step & 1 == 1


@python_or_inlined
def count_steps(relation_count: int) -> int:
    """How many steps that many relations have. Steps are numbered from 0."""
    return 2 * relation_count


def reversed_paths(paths: Rows) -> Rows:
    """Each row of steps as it is walked from its other end. Not for kernels."""
    return inverse(paths[..., ::-1])  # type: ignore[return-value]
