"""The one error that users are meant to see."""


class UalignError(Exception):
    """Bad input, bad usage or unwritable output. The message names the file, the place and the remedy."""
