"""What all kinds of plugin share: a name, and parameters that are declared once."""

import inspect
from abc import ABC
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import ClassVar, TypeAlias, TypeVar, cast

from . import _native

Value: TypeAlias = bool | int | float | str | Path | None
ValueT = TypeVar("ValueT", bool, int, float, str, Path, Path | None)

_LARGEST_INT = 2**31 - 1


class Plugin(ABC):
    """The base of the interfaces.

    The first line of a plugin's docstring is its summary. Its parameters have their values by the
    time that `__init__` runs, which takes no arguments. The arrays in a request are the plugin's
    own, to keep or to change. Its methods may be called from any thread.
    """

    kind: ClassVar[str]
    name: ClassVar[str]
    """By which a config selects it. In a file it must be a plain string, as must the version."""
    version: ClassVar[str] = "0.1"

    def __init_subclass__(cls, **keywords: object) -> None:
        super().__init_subclass__(**keywords)
        # An interface gets its kind from the core's table, and its plugins inherit that.
        if Plugin in cls.__bases__ and cls.__name__ in _native.kinds:
            cls.kind = _native.kinds[cls.__name__]


@dataclass
class Parameter:
    """What `parameter` declares. An instance that was given no value has the default."""

    default: Value
    help: str
    within: tuple[float, float]
    choices: Sequence[str]
    name: str = ""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name
        source = getattr(inspect.getmodule(owner), "__file__", None)
        if isinstance(self.default, Path) and source:
            self.default = Path(source).parent / self.default

    def __get__(self, instance: object, owner: type) -> Value:
        return self.default


def parameter(
    default: ValueT,
    help: str = "",
    *,
    within: tuple[float, float] | None = None,
    choices: Sequence[str] = (),
) -> ValueT:
    """Declares a parameter in the body of a plugin's class.

    Configs are checked against it, and `flowslam plugins show` describes it.

    Args:
        default: Its type is the parameter's: bool, int, float, str or Path. A relative path starts
            at the plugin's folder. None declares a path that may be left out.
        help: What it means.
        within: The least and the greatest value of a number.
        choices: The values that a str may have.
    """
    value: Value = default
    if not isinstance(value, bool | int | float | str | Path | None):
        raise TypeError(f"the default {value!r} is no bool, int, float, str or Path")
    if type(value) is int and within and any(isinstance(bound, float) for bound in within):
        value = float(value)
    largest = _LARGEST_INT if isinstance(value, int) else float("inf")
    least, most = within or (-largest, largest)
    if isinstance(value, int | float) and not max(least, -largest) <= value <= min(most, largest):
        raise ValueError(f"the default {value} is not within {least} and {most}")
    if choices and value not in choices:
        raise ValueError(f"the default {value!r} is not one of {list(choices)}")
    return cast(ValueT, Parameter(value, help, (least, most), choices))


def parameters_of(plugin: type[Plugin]) -> list[Parameter]:
    """Those of its bases come first. A subclass may give one another default by assigning to it."""
    declared: dict[str, Parameter] = {}
    for base in reversed(plugin.__mro__):
        for name, value in vars(base).items():
            if isinstance(value, Parameter):
                declared[name] = value
            elif name in declared:
                declared[name] = replace(declared[name], default=value)
    if "plugin" in declared:
        raise TypeError("a parameter cannot be named `plugin`, which selects the plugin")
    return list(declared.values())


def create(plugin: type[Plugin], values: Mapping[str, Value]) -> Plugin:
    """An instance whose `__init__` sees these values of its parameters."""
    instance = plugin.__new__(plugin)
    vars(instance).update(values)
    plugin.__init__(instance)
    return instance
