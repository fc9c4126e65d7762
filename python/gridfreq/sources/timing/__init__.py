"""When samples were taken, and when to release them."""
