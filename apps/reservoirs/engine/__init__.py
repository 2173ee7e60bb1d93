"""Flood routing and the simulation of reservoir operation. docs/reservoir-method.md describes the method.

`simulation` and `chunks` load the compiler. `setup`, `results`, `readers`, `routing`, `proposal` and `demo` do not.
"""
