// The extension module, built once for each instruction set.
#include "cpu/bindings.h"

#if defined(_MSC_VER) && defined(_M_X64)
#include <intrin.h>
#endif

namespace {

bool processor_has_avx2() {
#if defined(_MSC_VER) && defined(_M_X64)
    int info[4];
    __cpuid(info, 1);
    const bool system_saves_registers = (info[2] >> 27 & 1) && (_xgetbv(0) & 6) == 6;
    __cpuidex(info, 7, 0);
    return system_saves_registers && (info[1] >> 5 & 1);
#elif defined(__x86_64__)
    return __builtin_cpu_supports("avx2");
#else
    return false;
#endif
}

}  // namespace

// The extra macro expands PSO_MODULE before nanobind pastes it into a name.
#define PSO_DEFINE_MODULE(name, variable) NB_MODULE(name, variable)

PSO_DEFINE_MODULE(PSO_MODULE, module) {
    module.def("processor_has_avx2", processor_has_avx2);
    psolisa::bind_paint(module);
    psolisa::bind_swarm(module);
}
