"""Physical constants in SI (the 2019 definitions; standard gravity by the 3rd CGPM)."""

GAS_CONSTANT = 8.31446261815324
AVOGADRO = 6.02214076e23
GRAVITY = 9.80665
ATMOSPHERE = 101325.0
AMBIENT_GAS = 40.0  # mol/m³: about that of an ideal gas in a room. A typical size, which enters no result
