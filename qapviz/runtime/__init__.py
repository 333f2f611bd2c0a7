"""The host, the island workers, and the queues between them."""
