"""Text from files, made fit to show."""


def printable(text: str) -> str:
    """Control characters become spaces, so that they cannot steer a terminal or a label."""
    return "".join(character if character.isprintable() else " " for character in text)
