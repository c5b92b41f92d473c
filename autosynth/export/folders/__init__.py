"""Which files a circuit gets, and the safe writing of a folder."""
