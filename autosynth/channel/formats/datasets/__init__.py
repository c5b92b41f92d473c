"""Files of named vectors, as simulators and analysers write them: raw, CSD, Qucs, CITI, MDIF."""
