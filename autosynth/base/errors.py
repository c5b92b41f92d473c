from autosynth.base.spelling import spell


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the way out.

    An option is named as the caller knows it: by its keyword in Python, by its flag in a command.

    Example:
        >>> import autosynth
        >>> try:
        ...     autosynth.design("lmr-400:100m", extra_loss_db=-1)
        ... except autosynth.InputError as error:
        ...     print(error)
        extra_loss_db: -1 is negative. Give zero or more.
    """

    def __str__(self) -> str:
        return spell(super().__str__())

    def __repr__(self) -> str:
        return f"{type(self).__name__}({str(self)!r})"
