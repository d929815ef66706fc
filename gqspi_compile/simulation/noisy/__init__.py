"""Circuits with decay, as density matrices in a Fock basis."""
