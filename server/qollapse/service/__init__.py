"""The sidecar: each RPC once, and thin bindings for gRPC and the Connect protocol."""
