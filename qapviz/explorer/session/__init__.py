"""What an explorer works on, without any widget: commands go in, and a `State` comes out."""
