"""The wording that the readers' errors share."""


def option(name: str, value: str | int) -> str:
    """Spell an option for both Python and the command line."""
    return f"{name}={value!r} (--{name.replace('_', '-')} {value})"


def quote(text: str) -> str:
    """Show a piece of the file, briefly and on one line."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


BINARY_FORMATS = f"{option('format', 'int32be')} or {option('format', 'oracleGeneral')}"
