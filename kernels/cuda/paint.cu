// Every kernel of a search but the swarms, which are in swarms.h.
#include "cuda/binning.h"
#include "cuda/polish.h"
#include "cuda/windows.h"

using namespace psolisa;

// For the host, which makes room for some of these and mirrors the others (structs.py).
extern "C" __global__ void struct_sizes(int *sizes) {
    const int all[] = {
        sizeof(PreparedShape), sizeof(AdamState), sizeof(Footprint), sizeof(DerivativeSums<float>),
        sizeof(Shape),         sizeof(Job),       sizeof(Proposal),  sizeof(Step)};
    for (const int size : all) *sizes++ = size;
}
