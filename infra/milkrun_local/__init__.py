"""The service on one machine. `server` is for use, and `mock` runs what is deployed to AWS. They share the gateway."""

__all__: list[str] = []
