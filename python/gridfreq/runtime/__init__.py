"""What every block and flowgraph here builds on."""
