"""The two exceptions that flowslam raises."""

import traceback


class InputError(ValueError):
    """Bad usage, config or input. The message names the file, the cause and the remedy.

    A plugin raises it too, for a bad parameter or file. It is then shown without a traceback.
    """


class PluginError(RuntimeError):
    """A plugin raised an exception, which is the `__cause__`, or broke its contract."""


def describe(error: BaseException) -> bytes:
    """The message under which an exception passes through the C++ code."""
    text = str(error)
    if not isinstance(error, InputError | PluginError):
        # The cause comes first, since a study's table shows only one line.
        trace = "".join(traceback.format_exception(error)).rstrip()
        text = f"{type(error).__name__}: {text}\n{trace}"
    return text.encode(errors="backslashreplace")
