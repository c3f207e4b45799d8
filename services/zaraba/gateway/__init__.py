"""Where traders' and operators' requests become commands."""
