"""One module for each format. Units, codes and clocks are settled here, once."""
