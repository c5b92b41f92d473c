"""The networks of Appendix IV, and those networks with values."""
