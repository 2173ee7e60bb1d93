"""The sites that the demo shows, and the generator of synthetic histories behind them."""
