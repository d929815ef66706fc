"""How each protocol is searched without the full model of a device.

That gives the design itself on ideal gates. On a device it gives the race its entrants.
"""
