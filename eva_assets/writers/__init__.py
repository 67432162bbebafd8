"""Tables as CSV, GeoJSON and NetCDF."""
