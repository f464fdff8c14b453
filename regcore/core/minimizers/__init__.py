"""These iterations solve the problems that no single factorization does. `regcore.core.families` runs them along μ."""
