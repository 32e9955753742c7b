"""What the kernels are built with: records, vector instructions and the compiler's settings."""
