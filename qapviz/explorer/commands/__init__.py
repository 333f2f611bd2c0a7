"""All that a user can ask of an explorer. A control sends one of these to the `Session`."""
