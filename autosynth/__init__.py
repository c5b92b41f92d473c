"""Design passive constant-resistance equalizers."""
