"""Every kind of finding, with its severity, its message and its advice."""
