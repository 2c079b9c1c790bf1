// What passes between the stand-in driver and the host build of the kernels.
#pragma once

#include <cstddef>

namespace stand_in {

constexpr size_t max_shared = 48 << 10, max_threads = 1024;
constexpr unsigned char poison = 0xFF;  // fresh memory reads as NaN, or as -1

struct Launch {
    unsigned blocks, threads, shared;
    const char *arguments;
    size_t size;
    long *shape_tests;  // to add to
};

enum class Outcome { done, bad_arguments, failed };

using Kernel = Outcome (*)(const Launch &);

}  // namespace stand_in
