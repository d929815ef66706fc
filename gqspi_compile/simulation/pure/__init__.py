"""The compiled engine for circuits without noise, on which searches descend."""
