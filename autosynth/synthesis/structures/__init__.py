"""The networks that a search draws on, and what each costs in parts."""
