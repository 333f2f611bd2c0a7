"""A dict that refuses changes."""

from typing import Any, Never


class ReadOnlyDict(dict[int, int]):
    """A read-only dict. Unlike a `MappingProxyType`, it is a real `dict`, and can be copied."""

    def _refuse(self, *arguments: Any, **keywords: Any) -> Never:
        raise TypeError("A problem cannot be changed. Make a new one, with other arguments.")

    __setitem__ = _refuse
    __delitem__ = _refuse
    __ior__ = _refuse
    clear = _refuse
    pop = _refuse
    popitem = _refuse
    setdefault = _refuse
    update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy belongs to whoever makes it, so it is an ordinary dict."""
        return dict, (dict(self),)
