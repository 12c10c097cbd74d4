from qollapse.engine.generation import contents as contents
