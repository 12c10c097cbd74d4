from qollapse.model.terms import held_to  # noqa: F401
