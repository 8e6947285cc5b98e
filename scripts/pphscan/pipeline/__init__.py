"""What the Snakemake workflow needs: its config, its jobs' logs and their resources."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]

# The folder with the Snakefile: inside the package in a wheel, above it in a checkout.
HOME = _PACKAGE / "bundle" if (_PACKAGE / "bundle").is_dir() else _PACKAGE.parents[1]
