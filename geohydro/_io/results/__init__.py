"""The GeoPackage: its schema, its reader and writer, and exports from it."""
