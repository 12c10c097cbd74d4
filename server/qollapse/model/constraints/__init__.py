"""A module per kind of control: what it asks, and how a content is checked against it."""
