"""The offline field app, its sync, and photos."""
