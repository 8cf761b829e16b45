"""The errors and the warnings that users can catch."""


class DataError(ValueError):
    """The data or an argument cannot be used. The message gives the cause and the remedy."""


class EstimationError(ValueError):
    """The data are valid, but the estimate that was asked for does not exist."""


class DegenerateDataWarning(UserWarning):
    """An interval has no width because of the data, and says nothing about the uncertainty."""


class PosteriorWarning(UserWarning):
    """A prior conflicts with the data, or the sampler's draws are too few to be trusted."""
