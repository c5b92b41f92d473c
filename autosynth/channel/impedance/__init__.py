"""Sources and loads: text, files and arrays to one `Impedance`."""
