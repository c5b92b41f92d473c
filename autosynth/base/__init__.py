"""Units, errors, array types, and numerics that several rooms use.

Import its modules one by one: the command's help must load none that needs NumPy.
"""
