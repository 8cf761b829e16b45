"""The errors and the warnings that users can catch."""

#: Starts a note of a sample that is a warning, and so stays one in a saved file and in a report.
WARNING = "Warning: "


class DataError(ValueError):
    """The data or an argument cannot be used. The message gives the cause and the remedy.

    See Also
    --------
    EstimationError : For valid data that have no estimate.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> try:
    ...     ss.Plan([5], end_time=3)
    ... except ss.DataError:
    ...     print("The test would end before its change.")
    The test would end before its change.
    """


class EstimationError(ValueError):
    """The data are valid, but the estimate that was asked for does not exist.

    See Also
    --------
    DataError : For data that cannot be used.
    demonstrated, posterior : Give limits even with no failure.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> try:
    ...     ss.fit(ss.Sample([], ss.Plan([], 100), n=20), "weibull")
    ... except ss.EstimationError:
    ...     print("No failure, so no estimate.")
    No failure, so no estimate.
    """


class DegenerateDataWarning(UserWarning):
    """An interval has no width because of the data, and says nothing about the uncertainty.

    See Also
    --------
    Fit.interval : Gives it.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> import warnings
    >>> with warnings.catch_warnings(action="error", category=ss.DegenerateDataWarning):
    ...     found = ss.fit(ss.load_dataset("geometric_example"), "geometric").interval("theta1")
    """


class PosteriorWarning(UserWarning):
    """A prior conflicts with the data, or the sampler's draws are too few to be trusted.

    See Also
    --------
    posterior : Gives it.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> import warnings
    >>> with warnings.catch_warnings(action="error", category=ss.PosteriorWarning):
    ...     post = ss.posterior(ss.load_dataset("solar_lighting"), "exponential", prior=(1, 1))
    """


class ReadingWarning(UserWarning):
    """A file was read, but could mean something else. The message names the option that says.

    See Also
    --------
    read_sample, read_samples : Give it.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> import warnings
    >>> with warnings.catch_warnings(action="error", category=ss.ReadingWarning):
    ...     sample = ss.read_sample("hours,status\\n40,failed\\n90,working", ss.Plan([], 90))
    """
