"""From settings to a request, and from its contents to objects."""
