# CPack runs this before it packs.
if(CPACK_FLUCTUS_FLAGS MATCHES "-m(arch|cpu)=native")
  message(FATAL_ERROR "This build is for this processor alone, and is not fit for a package. "
    "Run scripts/package, or set FLUCTUS_ARCHITECTURE to a named instruction set.")
endif()
