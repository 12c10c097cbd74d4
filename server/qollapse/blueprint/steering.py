from qollapse.search.guiding import biased_wave as leaning_wave  # noqa: F401


def notes_on_wishes(*_: object) -> list:
    return []
