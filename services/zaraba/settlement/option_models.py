"""The option models are in the rulebook, since clearing uses them too."""

from zaraba.rulebook.option_models import Option, value

__all__ = ["Option", "value"]
