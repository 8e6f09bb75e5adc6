"""The functions' code. None imports numpy or numba.

Each module has `respond(backend, event)`, which `milkrun serve` calls in threads, and `handler` for Lambda.
"""
