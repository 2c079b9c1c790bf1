// Which instructions this library uses, and which this processor has.
#include "common/float8.h"
#include "cpu/bindings.h"

#ifdef __x86_64__
#include <cpuid.h>
#endif

namespace psolisa {
namespace {

// A place in INSTRUCTION_SETS (psolisa/native/__init__.py).
int instruction_set() {
#if defined(__AVX2__)
    return 1;
#elif defined(PSO_NEON)
    return 2;
#else
    return 0;
#endif
}

// __builtin_cpu_supports needs start-up code that a Windows library does not run.
bool processor_has_avx2() {
#ifdef __x86_64__
    unsigned a, b, c, d;
    if (!__get_cpuid(1, &a, &b, &c, &d) || !(c & bit_OSXSAVE)) return false;
    __asm__("xgetbv" : "=a"(a), "=d"(d) : "c"(0));
    const bool system_saves_registers = (a & 6) == 6;
    return system_saves_registers && __get_cpuid_count(7, 0, &a, &b, &c, &d) && (b & bit_AVX2);
#else
    return false;
#endif
}

}  // namespace

PSO_EXPORT(instruction_set)
PSO_EXPORT(processor_has_avx2)

}  // namespace psolisa
