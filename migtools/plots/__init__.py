"""Pictures. Each function draws on the axes it is given, or on new ones, and returns them."""

from migtools.plots.style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, label, use_style

__all__ = ["BLUE", "GREEN", "GREY", "INK", "ORANGE", "PURPLE", "label", "use_style"]
