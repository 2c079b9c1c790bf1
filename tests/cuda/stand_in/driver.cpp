// A libcuda.so.1 for machines with no GPU, which unmodified PyCUDA loads. It checks that a kernel
// is in the cubin that NVRTC made, then runs the host build of the same source (kernels.cpp).
// As on a GPU, launches are only queued, and run when a call has to wait for them.
//
//   STAND_IN_KERNELS        the host build; without it there is no device
//   STAND_IN_REVERSE        run each block's threads last to first
//   STAND_IN_NO_BARRIERS    make __syncthreads do nothing
//   STAND_IN_ALLOCATIONS=N  run out of memory after N allocations
//   STAND_IN_LAUNCHES=N     fail after N launches, and stay failed until the process ends
//   STAND_IN_VERSION=N      the release of CUDA that it claims, such as 12080
//   STAND_IN_ARCHITECTURE=N the card that it claims to be, such as 60
//   STAND_IN_EXCLUSIVE=FILE exclusive-process mode: only the process that locks it gets a context
#include <cuda.h>
#include <dlfcn.h>
#include <elf.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "launch.h"

struct CUmod_st {
    std::string cubin;
    void *host_build;
};

namespace {

struct Allocation {
    size_t size;
    char *mapping;
    size_t mapped;
};

struct Queued {
    stand_in::Kernel kernel;
    stand_in::Launch launch;
    std::string arguments;
    bool fails;
};

std::map<CUdeviceptr, Allocation> allocations;
int retained;
long allocated, launched;
bool broken;
std::vector<Queued> queue;
std::map<std::string, long> counts;
thread_local int pushed;
char the_context;

bool past_quota(const char *name, long &used) {
    const char *quota = getenv(name);
    return quota && used++ >= atol(quota);
}

CUresult usable() {
    return !pushed ? CUDA_ERROR_INVALID_CONTEXT : broken ? CUDA_ERROR_LAUNCH_FAILED : CUDA_SUCCESS;
}

CUresult wait() {
    counts["waits"] += !queue.empty();
    for (Queued &next : std::exchange(queue, {})) {
        next.launch.arguments = next.arguments.data();
        broken = broken || next.fails || next.kernel(next.launch) == stand_in::Outcome::failed;
        ++counts["finished"];
    }
    return usable();
}

CUresult copy(void *to, const void *from, size_t size, CUdeviceptr on_device) {
    if (const CUresult fault = wait()) return fault;
    auto after = allocations.upper_bound(on_device);
    if (after == allocations.begin()) return CUDA_ERROR_INVALID_VALUE;
    const auto &[start, allocation] = *--after;
    if (on_device + size > start + allocation.size) return CUDA_ERROR_INVALID_VALUE;
    memcpy(to, from, size);
    ++counts["copies"];
    return CUDA_SUCCESS;
}

template <class T, class Value> CUresult answer(T *to, Value value) {
    *to = T(value);
    return CUDA_SUCCESS;
}

int architecture() {
    const char *claimed = getenv("STAND_IN_ARCHITECTURE");
    return claimed ? atoi(claimed) : 75;
}

size_t round_up(size_t size, size_t unit) { return (size + unit - 1) / unit * unit; }

}  // namespace

// For tests: the memory that the process holds, and the contexts that this thread has left current.
extern "C" int stand_in_resources() { return int(allocations.size()) + pushed; }

// For tests: "contexts" made, "modules", "allocations", "launches", those "finished", "waits",
// "copies", "bytes up" and "shape tests".
extern "C" long stand_in_count(const char *what) { return counts[what]; }

CUresult cuInit(unsigned) {
    return getenv("STAND_IN_KERNELS") ? CUDA_SUCCESS : CUDA_ERROR_NO_DEVICE;
}
CUresult cuDriverGetVersion(int *version) {
    const char *claimed = getenv("STAND_IN_VERSION");
    return answer(version, claimed ? atoi(claimed) : CUDA_VERSION);
}

CUresult cuGetErrorString(CUresult error, const char **text) {
    switch (error) {
    case CUDA_ERROR_NO_DEVICE: return answer(text, "no CUDA-capable device is detected");
    case CUDA_ERROR_OUT_OF_MEMORY: return answer(text, "out of memory");
    case CUDA_ERROR_LAUNCH_FAILED: return answer(text, "unspecified launch failure");
    case CUDA_ERROR_INVALID_VALUE: return answer(text, "invalid argument");
    default: return answer(text, "refused by the stand-in driver");
    }
}

CUresult cuDeviceGetCount(int *count) { return answer(count, 1); }
CUresult cuDeviceGet(CUdevice *device, int i) {
    return i ? CUDA_ERROR_INVALID_DEVICE : answer(device, 0);
}
CUresult cuDeviceGetName(char *name, int size, CUdevice) {
    snprintf(name, size, "stand-in driver, not a GPU");
    return CUDA_SUCCESS;
}
CUresult cuDeviceComputeCapability(int *major, int *minor, CUdevice) {
    *major = architecture() / 10;
    return answer(minor, architecture() % 10);
}
CUresult cuDeviceGetAttribute(int *value, CUdevice_attribute attribute, CUdevice) {
    switch (attribute) {
    case CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT: return answer(value, 40);  // as a T4 has
    case CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR: return answer(value, architecture() / 10);
    case CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR: return answer(value, architecture() % 10);
    case CU_DEVICE_ATTRIBUTE_COMPUTE_MODE:
        return answer(value, getenv("STAND_IN_EXCLUSIVE") ? CU_COMPUTEMODE_EXCLUSIVE_PROCESS : 0);
    default: return CUDA_ERROR_NOT_SUPPORTED;
    }
}

// There is only the primary context. Making another is not supported.
CUresult cuDevicePrimaryCtxRetain(CUcontext *context, CUdevice) {
    if (broken) return CUDA_ERROR_LAUNCH_FAILED;
    const char *lock = getenv("STAND_IN_EXCLUSIVE");
    if (lock && !retained &&
        flock(open(lock, O_RDWR | O_CREAT | O_CLOEXEC, 0600), LOCK_EX | LOCK_NB))
        return CUDA_ERROR_DEVICE_UNAVAILABLE;
    counts["contexts"] += !retained++;
    return answer(context, &the_context);
}
CUresult cuDevicePrimaryCtxRelease(CUdevice) {
    return retained ? answer(&retained, retained - 1) : CUDA_ERROR_INVALID_CONTEXT;
}
CUresult cuCtxPushCurrent(CUcontext) { return answer(&pushed, pushed + 1); }
CUresult cuCtxPopCurrent(CUcontext *context) {
    if (!pushed) return CUDA_ERROR_INVALID_CONTEXT;
    --pushed;
    return answer(context, &the_context);
}
CUresult cuCtxGetDevice(CUdevice *device) { return answer(device, 0); }
CUresult cuCtxSynchronize() { return wait(); }

// Fresh memory is poisoned, and ends at a page that cannot be touched.
CUresult cuMemAlloc(CUdeviceptr *address, size_t size) {
    if (const CUresult fault = usable()) return fault;
    if (!size) return CUDA_ERROR_INVALID_VALUE;
    if (past_quota("STAND_IN_ALLOCATIONS", allocated)) return CUDA_ERROR_OUT_OF_MEMORY;
    const size_t page = size_t(getpagesize()), open = round_up(size, page);
    void *memory =
        mmap(nullptr, open + page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0);
    if (memory == MAP_FAILED) return CUDA_ERROR_OUT_OF_MEMORY;
    char *mapping = static_cast<char *>(memset(memory, stand_in::poison, open));
    mprotect(mapping + open, page, PROT_NONE);
    *address = CUdeviceptr(mapping + open - round_up(size, 8));
    ++counts["allocations"];
    allocations[*address] = {size, mapping, open + page};
    return CUDA_SUCCESS;
}

CUresult cuMemFree(CUdeviceptr address) {
    if (const CUresult fault = wait()) return fault;
    const auto found = allocations.find(address);
    if (found == allocations.end()) return CUDA_ERROR_INVALID_VALUE;
    munmap(found->second.mapping, found->second.mapped);
    allocations.erase(found);
    return CUDA_SUCCESS;
}

CUresult cuMemcpyHtoD(CUdeviceptr to, const void *from, size_t size) {
    counts["bytes up"] += long(size);
    return copy(reinterpret_cast<void *>(to), from, size, to);
}
CUresult cuMemcpyDtoH(void *to, CUdeviceptr from, size_t size) {
    return copy(to, reinterpret_cast<const void *>(from), size, from);
}

CUresult cuModuleLoadDataEx(CUmodule *module, const void *image, unsigned count,
                            CUjit_option *options, void **values) {
    if (const CUresult fault = usable()) return fault;
    for (unsigned i = 0; i < count; ++i)  // the logs are empty
        if (options[i] == CU_JIT_INFO_LOG_BUFFER_SIZE_BYTES ||
            options[i] == CU_JIT_ERROR_LOG_BUFFER_SIZE_BYTES)
            values[i] = nullptr;
    const auto *header = static_cast<const Elf64_Ehdr *>(image);
    if (memcmp(image, ELFMAG, SELFMAG) || header->e_machine != EM_CUDA)
        return CUDA_ERROR_INVALID_IMAGE;
    void *host_build = dlopen(getenv("STAND_IN_KERNELS"), RTLD_NOW);
    if (!host_build) return CUDA_ERROR_FILE_NOT_FOUND;
    ++counts["modules"];
    return answer(module,
                  new CUmod_st{{static_cast<const char *>(image), header->e_shoff}, host_build});
}

CUresult cuModuleUnload(CUmodule module) {
    if (const CUresult fault = wait()) return fault;
    delete module;
    return CUDA_SUCCESS;
}

CUresult cuModuleGetFunction(CUfunction *function, CUmodule module, const char *name) {
    const std::string kernel = name;
    void *runner = dlsym(module->host_build, ("run_" + kernel).c_str());
    if (!runner || module->cubin.find(".text." + kernel + '\0') == std::string::npos)
        return CUDA_ERROR_NOT_FOUND;
    return answer(function, runner);
}

CUresult cuFuncSetBlockShape(CUfunction, int, int, int) { return CUDA_SUCCESS; }

CUresult cuLaunchKernel(CUfunction function, unsigned blocks, unsigned grid_y, unsigned grid_z,
                        unsigned threads, unsigned block_y, unsigned block_z, unsigned shared,
                        CUstream, void **, void **extra) {
    if (const CUresult fault = usable()) return fault;
    if (grid_y * grid_z * block_y * block_z != 1) return CUDA_ERROR_NOT_SUPPORTED;
    if (!extra || !blocks || !threads || threads > stand_in::max_threads ||
        shared > stand_in::max_shared)
        return CUDA_ERROR_INVALID_VALUE;
    const auto kernel = reinterpret_cast<stand_in::Kernel>(function);
    stand_in::Launch launch = {0,
                               threads,
                               shared,
                               static_cast<const char *>(extra[1]),
                               *static_cast<size_t *>(extra[3]),
                               &counts["shape tests"]};
    if (kernel(launch) == stand_in::Outcome::bad_arguments) return CUDA_ERROR_INVALID_VALUE;
    ++counts["launches"], launch.blocks = blocks;
    queue.push_back({kernel,
                     launch,
                     {launch.arguments, launch.size},
                     past_quota("STAND_IN_LAUNCHES", launched)});
    return CUDA_SUCCESS;
}
