"""From samples and sockets to a model. It knows no file format and no message."""
