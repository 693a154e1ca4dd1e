// Marks a static function to be compiled for several vector widths, and chosen when the program starts.
#ifndef KATACHI_CORE_VECTOR_CLONES_H
#define KATACHI_CORE_VECTOR_CLONES_H

// The choice is made before a sanitizer is ready for it.
#if defined(__x86_64__) && !defined(__clang__) && !defined(__SANITIZE_ADDRESS__)
#define KT_VECTOR_CLONES __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define KT_VECTOR_CLONES
#endif

#endif
