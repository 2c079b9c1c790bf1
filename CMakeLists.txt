cmake_minimum_required(VERSION 3.18...3.31)
project(psolisa LANGUAGES CXX)

option(PSOLISA_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS kernels/cpu/*.cpp)

# Each instruction set gets a module of its own, so the linker can never hand AVX2 code to a
# processor without it. psolisa/native.py picks one at run time.
function(add_kernels name)
  nanobind_add_module(${name} NOMINSIZE NB_DOMAIN psolisa${name} ${sources})
  target_include_directories(${name} PRIVATE kernels)
  target_compile_definitions(${name} PRIVATE PSO_MODULE=${name})
  target_link_libraries(${name} PRIVATE Threads::Threads)
  if(NOT MSVC)
    # No fused multiply-add: every path then rounds alike and draws the same picture.
    target_compile_options(${name} PRIVATE -Wall -Wextra -ffp-contract=off -fno-math-errno
                                           -fno-trapping-math)
  endif()
  if(PSOLISA_SANITIZE)
    set(sanitize -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
    target_compile_options(${name} PRIVATE ${sanitize} -O1 -g1)
    target_link_options(${name} PRIVATE ${sanitize})
  endif()
  install(TARGETS ${name} LIBRARY DESTINATION psolisa)
endfunction()

add_kernels(_kernels)

# Asking the compiler, not the host, keeps cross builds and macOS universal builds right.
include(CheckCXXSourceCompiles)
check_cxx_source_compiles("
  #if !defined(__x86_64__) && !(defined(_M_X64) && !defined(_M_ARM64EC))
  #error
  #endif
  int main() {}" TARGETS_X86_64)
if(TARGETS_X86_64)
  add_kernels(_kernels_avx2)
  target_compile_options(_kernels_avx2 PRIVATE $<IF:$<BOOL:${MSVC}>,/arch:AVX2,-mavx2>)
endif()

# The CUDA back end compiles these on the user's machine.
install(DIRECTORY kernels DESTINATION psolisa PATTERN cpu EXCLUDE)

# The studio's example.
install(FILES examples/kingfisher.jpg DESTINATION psolisa/studio)
