class DamagedError(OSError):
    """The file is damaged, or is no index."""


class NewerError(OSError):
    """The file needs a later release of simband."""


class MismatchError(ValueError):
    """The two were made with another metric, seed, shingling or key."""


class CollisionError(ValueError):
    """Two items, or two names, have one id."""


class ForkError(RuntimeError):
    """The call cannot be made in a forked process."""
