// The shipped CUDA kernels, built by the host compiler for the stand-in driver to run.
#include "fibres.h"
// The kernels need the names that fibres.h defines.
#include "cuda/functions.cu"
#include "cuda/shapes.cu"

#define EXPORT(kernel)                                                      \
    extern "C" stand_in::Outcome run_##kernel(const stand_in::Launch &launch) { \
        return stand_in::run(kernel, launch);                               \
    }

EXPORT(prepare_shapes)
EXPORT(render_terms)
EXPORT(prefix_sums)
EXPORT(fly_shapes)
EXPORT(tile_gains)
EXPORT(sum_tiles)
EXPORT(tile_errors)
EXPORT(fly_functions)
