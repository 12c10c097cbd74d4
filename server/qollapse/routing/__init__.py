"""Long ways are planned before they are solved: local repair cannot find them."""
