"""The public functions and classes. They check the user's arguments and wrap the inner classes."""
