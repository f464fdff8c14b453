"""Every method turns the pair (A, L) into a `Basis`, which does not depend on b."""
