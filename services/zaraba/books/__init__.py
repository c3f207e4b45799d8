"""Order books in price and time priority, for the engine and for those who follow its events."""
