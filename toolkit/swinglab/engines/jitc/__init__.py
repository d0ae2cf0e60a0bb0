"""The jitcode and jitcdde engine: symengine equations compiled to C, with adaptive steps."""
