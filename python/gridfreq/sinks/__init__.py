"""Where reports go: tables, plots and network streams."""
