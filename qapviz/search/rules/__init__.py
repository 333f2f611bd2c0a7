"""How the searches keep the rules between plants, and minimum loads."""
