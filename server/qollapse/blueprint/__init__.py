"""What each cell would like to hold, and how a valid content comes close to it."""
