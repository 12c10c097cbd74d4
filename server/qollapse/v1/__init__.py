"""Code generated from protos/ by scripts/protos. Do not edit."""
