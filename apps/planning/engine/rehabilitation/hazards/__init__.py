"""The sources of a component's yearly chance of failure."""
