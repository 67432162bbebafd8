"""The three-stage model of daily rainfall, and the quantiles and return levels it gives."""
