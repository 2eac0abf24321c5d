"""The default LoopCloser, as base classes for a plugin that replaces one part of it."""

import weakref
from abc import abstractmethod
from collections.abc import Iterable
from functools import cached_property

from . import _native
from .mapping import (
    GraphRequest,
    GraphResult,
    Keyframe,
    LoadMemoryRequest,
    LoopCloser,
    LoopRequest,
    LoopResult,
    PlaceQuery,
    SaveMemoryRequest,
)
from .plugin import Parameter


class _NativeLoopCloser(LoopCloser):
    """Hands each request to C++."""

    @cached_property
    def _closer(self) -> _native.StandardLoopCloser:
        return self._make_closer()

    @abstractmethod
    def _make_closer(self) -> _native.StandardLoopCloser: ...

    def detect(self, request: LoopRequest) -> LoopResult:
        """Seeks earlier places, and verifies them with corners and dense flow."""
        return self._closer.detect(request)

    def relocalise(self, request: LoopRequest) -> LoopResult:
        """The same for a lost frame, which is not stored."""
        return self._closer.relocalise(request)

    def optimize(self, request: GraphRequest) -> GraphResult:
        """Least squares over similarities, which switches false loops off."""
        return self._closer.optimize(request.graph)

    def optimize_live(self, request: GraphRequest) -> GraphResult:
        """The same as `optimize`."""
        return self.optimize(request)

    def save_memory(self, request: SaveMemoryRequest) -> bytes:
        """The places, with their images and their depth."""
        return self._closer.save_memory(request)

    def load_memory(self, request: LoadMemoryRequest) -> bool:
        """Replaces the places by saved ones."""
        return self._closer.load_memory(request.memory)


class StandardLoopCloser(_NativeLoopCloser):
    """All of the plugin robust-pose-graph, with its parameters.

    Derive from it and override `optimize` to replace the graph optimiser alone.
    """

    def _make_closer(self) -> _native.StandardLoopCloser:
        return _native.StandardLoopCloser(self)


class PlaceRecogniser(_NativeLoopCloser):
    """Derive from this to replace the search for places alone.

    Corners and dense flow still verify what it proposes, and the graph optimiser and saved maps
    work as in StandardLoopCloser.
    """

    uses_position_priors = True

    @abstractmethod
    def add_place(self, place: Keyframe) -> None:
        """Called for each keyframe that is kept as a place.

        A loaded map's places come here too, in grey, so there is nothing to save. One of those
        replaces an earlier place with its node.
        """

    @abstractmethod
    def find_places(self, query: PlaceQuery) -> Iterable[int]:
        """The nodes of the places that may be the query's, the most likely first.

        Those that are not eligible are passed over.
        """

    def _make_closer(self) -> _native.StandardLoopCloser:
        # The garbage collector cannot see a cycle that leads through C++.
        plugin = weakref.proxy(self)
        return _native.PlaceRecogniser(
            self, lambda place: plugin.add_place(place), lambda query: plugin.find_places(query)
        )


def _declare(plugin: type, native: type[_native.StandardLoopCloser]) -> None:
    """Gives a class the parameters that its C++ side declares."""
    for default, help, within, choices, name in native.parameters():
        setattr(plugin, name, Parameter(default, help, within, choices, name))


_declare(StandardLoopCloser, _native.StandardLoopCloser)
_declare(PlaceRecogniser, _native.PlaceRecogniser)
