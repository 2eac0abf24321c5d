"""Configs: a preset or a YAML file, with settings and plugins on top."""

import os
from collections.abc import Iterable, Iterator, Mapping
from typing import TypeAlias

from . import _native
from ._plugin_files import describe_class
from .plugin import Plugin, Value

PathLike: TypeAlias = str | os.PathLike[str]
Settings: TypeAlias = Mapping[str, Value | PathLike]


class Config(Mapping[str, Value]):
    """A complete and checked configuration, which maps keys such as "flow.plugin" to values.

    Example:
        >>> config = flowslam.Config("kitti", {"scale.camera_height_m": 1.3, "seed": 4})

    Args:
        base: The name of a preset (default, kitti, aerial, fast or paper), or a YAML file.
        settings: Values to override, as `--set` does.
        plugins: Classes to use in place of the base's plugins of their kinds.
        plugin_paths: Libraries, Python files or folders with more plugins, as `--plugin-path`.

    Raises:
        InputError: A key or a value is wrong. The message suggests the nearest right one.
    """

    def __init__(
        self,
        base: PathLike = "default",
        settings: Settings | None = None,
        *,
        plugins: Iterable[type[Plugin]] = (),
        plugin_paths: Iterable[PathLike] | PathLike = (),
    ) -> None:
        self._base = base
        self._plugins = list(plugins)
        self._plugin_paths = (
            [plugin_paths] if isinstance(plugin_paths, str | os.PathLike) else list(plugin_paths)
        )
        described = [describe_class(plugin) for plugin in self._plugins]
        self._settings = {
            **{f"{plugin.kind}.plugin": plugin.name for plugin in described},
            **(settings or {}),
        }
        overrides = [
            f"{key}={'' if value is None else value}" for key, value in self._settings.items()
        ]
        self._native = _native.Config(base, overrides, self._plugin_paths, described)
        self._values = self._native.values()

    def replace(self, settings: Settings) -> "Config":
        """A copy with more settings. Choosing another plugin drops the settings of the old one."""
        swapped = {
            key.partition(".")[0]
            for key, value in settings.items()
            if key.endswith(".plugin") and value != self.get(key)
        }
        kept = {
            key: value
            for key, value in self._settings.items()
            if key.partition(".")[0] not in swapped
        }
        return Config(
            self._base, {**kept, **settings}, plugins=self._plugins, plugin_paths=self._plugin_paths
        )

    def dump(self) -> str:
        """YAML that loads as this same configuration."""
        return self._native.dump()

    def __getitem__(self, key: str) -> Value:
        return self._values[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return f"Config({self._base!r}, {self._settings!r})"


def resolve(config: Config | PathLike, settings: Settings | None = None) -> _native.Config:
    """The C++ side of a config, or of the preset or file that stands for one."""
    if not isinstance(config, Config):
        return Config(config, settings)._native
    return (config.replace(settings) if settings else config)._native


def input_settings(path: PathLike, options: Settings) -> Settings:
    """The config's `input` section, from a function's arguments."""
    return {f"input.{name}": value for name, value in {"path": os.fspath(path), **options}.items()}


def input_text(config: Config, name: str) -> str:
    """A topic or a path of the config's `input` section. Empty if it is not set."""
    return str(config[f"input.{name}"] or "")
