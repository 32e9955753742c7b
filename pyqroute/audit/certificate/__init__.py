"""Proves a certificate's bound again in plain numpy, by `docs/bounds.md` and `docs/certificates.md`.

A certificate gives decisions and multipliers, and no bound. Whatever they are, what comes out is valid.
"""
