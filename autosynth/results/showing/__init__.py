"""What a result shows: its curves, words, tables, plots and pages."""
