"""The parts of the screen. Each sends commands to the `Session`, and has a `show(state)`."""
