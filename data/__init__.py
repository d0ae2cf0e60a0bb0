"""The bundled grid, installed as `swinglab_data`."""
