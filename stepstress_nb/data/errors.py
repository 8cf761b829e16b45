"""The errors and the warnings that users can catch."""

#: Starts a note of a sample that is a warning, and so stays one in a saved file and in a report.
WARNING = "Warning: "


class DataError(ValueError):
    """The data or an argument cannot be used. The message gives the cause and the remedy."""


class EstimationError(ValueError):
    """The data are valid, but the estimate that was asked for does not exist."""


class DegenerateDataWarning(UserWarning):
    """An interval has no width because of the data, and says nothing about the uncertainty."""


class PosteriorWarning(UserWarning):
    """A prior conflicts with the data, or the sampler's draws are too few to be trusted."""


class ReadingWarning(UserWarning):
    """A file was read, but could mean something else. The message names the option that says."""
