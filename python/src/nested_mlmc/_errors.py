"""What can go wrong."""


class InvalidInput(ValueError):
    """A setting, a table or a function's shape is not allowed. The message says what to change."""


class RunFailed(RuntimeError):
    """The model gave something that can't be used, or the machine failed."""


class ResultWarning(UserWarning):
    """A reason to doubt a result. The result's `warnings` has it too."""
