"""The `gpu-vrp` command: parse, call the library, show."""
