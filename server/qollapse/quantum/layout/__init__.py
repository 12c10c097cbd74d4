"""Preparing a state of parities with the couplers that a device has."""
