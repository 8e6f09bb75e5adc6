"""`milkrun serve`: the backend of SQLite, a folder, warm processes and the gateway's own sockets."""
