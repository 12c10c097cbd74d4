"""What an example of buildings teaches: how they grow, and how any mass is clad like them."""
