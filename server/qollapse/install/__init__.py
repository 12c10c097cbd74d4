"""Putting the addons into their editors."""
