"""Drafts that look like their sample: a feature map is made of its windows, and followed."""
