"""IBM Quantum's devices, through SamplerV2 in job mode."""
