#!/usr/bin/python3
"""Run the validations that take too long for every change. Arguments go to pytest."""

import subprocess
import sys
from pathlib import Path

TESTS = Path(__file__).resolve().parents[1] / "tests/system"

if __name__ == "__main__":
    command = [sys.executable, "-B", "-m", "pytest", "-v", "-m", "long", str(TESTS), *sys.argv[1:]]
    sys.exit(subprocess.run(command).returncode)
