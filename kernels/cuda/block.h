// A CUDA block as a team (common/portable.h).
#pragma once

#include "common/portable.h"

// The stand-in driver counts the times that a shape is compared with a part of the picture.
#ifndef PSO_COUNT_TEST
#define PSO_COUNT_TEST()
#endif

namespace psolisa {

struct ThreadBlock {
    PSO_FN int rank() const { return int(threadIdx.x); }
    PSO_FN int size() const { return int(blockDim.x); }
    PSO_FN void sync() const { __syncthreads(); }
};

// This thread's place among all those of a launch.
PSO_FN int thread_number() { return int(blockIdx.x * blockDim.x + threadIdx.x); }

extern __shared__ double dynamic_shared[];

// Room for this block's swarm: shared memory, or a slice of `overflow` if the host provides that.
template <class Real> PSO_FN Real *swarm_storage(Real *overflow, int count) {
    return overflow ? overflow + u64(blockIdx.x) * count : reinterpret_cast<Real *>(dynamic_shared);
}

}  // namespace psolisa
