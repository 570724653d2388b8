"""A helper of `Compilers`: it compiles a kernel for each line of input, and answers with a newline."""

import json
import sys

from .compiling import compile_here
from .signatures import KernelCall

if __name__ == "__main__":
    print(flush=True)
    for line in sys.stdin:
        compile_here(KernelCall.from_data(json.loads(line)))
        print(flush=True)
