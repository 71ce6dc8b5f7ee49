#!/bin/sh
# Prints the system libraries that Rust needs, and the flags that leave unused
# code out of the shared library. None may strip symbols, which CRAN forbids.

case $(uname -s) in
  Linux) echo "-lpthread -ldl -Wl,--gc-sections -Wl,--exclude-libs,ALL" ;;
  Darwin) echo "-Wl,-dead_strip" ;;
  *) echo "-lpthread" ;;
esac
