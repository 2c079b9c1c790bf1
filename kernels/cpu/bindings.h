// The library's C interface, which psolisa/native/__init__.py calls through ctypes.
//
// Every function takes a list of Arguments. `PSO_EXPORT` converts them to the parameters of an
// ordinary C++ function, and all checks of type and shape happen in that conversion.
#pragma once

#include <cstring>
#include <new>
#include <stdexcept>
#include <type_traits>
#include <utility>

namespace psolisa {

using i64 = long long;

struct BadArgument {
    const char *why;
};

inline void check(bool condition, const char *why = "an array has the wrong size") {
    if (!condition) throw BadArgument{why};
}

// A whole number, the address of an object, or a contiguous array. It mirrors _ARGUMENT.
struct Argument {
    i64 value;  // or address
    i64 shape[3];
    int dims, item_size, writable;
    char kind;  // NumPy's letter for an array's items, or '#' if this is no array
};

template <class T> constexpr char kind_of() {
    if (std::is_class_v<T>) return 'V';
    return std::is_floating_point_v<T> ? 'f' : std::is_signed_v<T> ? 'i' : 'u';
}

constexpr int any = -1;

// Items of type T, which is const unless they are written to. With no Sides, any shape will do.
template <class T, int... Sides> class Array {
public:
    explicit Array(const Argument &given) : given_(given) {
        check(given.kind == kind_of<T>() && given.item_size == sizeof(T),
              "an array has the wrong type");
        check(given.writable || std::is_const_v<T>, "an output is read-only or not contiguous");
        [[maybe_unused]] int axis = 0;
        check(sizeof...(Sides) == 0 ||
                  (given.dims == sizeof...(Sides) &&
                   ((given.shape[axis++] == Sides || Sides == any) && ...)),
              "an array has the wrong shape");
    }

    T *data() const { return reinterpret_cast<T *>(given_.value); }
    int shape(int axis) const { return int(given_.shape[axis]); }
    i64 size() const { return given_.shape[0] * given_.shape[1] * given_.shape[2]; }
    T *begin() const { return data(); }
    T *end() const { return data() + size(); }

private:
    const Argument &given_;
};

// A struct that crosses as its bytes, the same bytes that a GPU receives.
template <class T> struct Packed : T {
    explicit Packed(const Argument &given) {
        const Array<const unsigned char> bytes(given);
        check(bytes.size() == sizeof(T), "a record does not match its struct");
        std::memcpy(static_cast<T *>(this), bytes.data(), sizeof(T));
    }
};

// A reference stands for an object that one of the new_ functions returned.
template <class T> T convert(const Argument &given) {
    if constexpr (std::is_class_v<T>) {
        return T(given);
    } else {
        check(given.kind == '#', "an array was given for a number");
        if constexpr (std::is_reference_v<T>)
            return *reinterpret_cast<std::remove_reference_t<T> *>(given.value);
        else
            return T(given.value);
    }
}

template <class Result, class... Parameters, size_t... Places>
i64 invoke(Result (*function)(Parameters...), [[maybe_unused]] const Argument *given,
           std::index_sequence<Places...>) {
    if constexpr (std::is_void_v<Result>)
        return function(convert<Parameters>(given[Places])...), 0;
    else
        return i64(function(convert<Parameters>(given[Places])...));
}

// Returns the function's result, which is never negative; -1 if memory ran out; or else the
// negated address of an error message.
template <class Result, class... Parameters>
i64 call(Result (*function)(Parameters...), const Argument *given, int count) {
    try {
        check(count == sizeof...(Parameters), "the number of arguments is wrong");
        return invoke(function, given, std::index_sequence_for<Parameters...>());
    } catch (const BadArgument &error) {
        return -i64(error.why);
    } catch (const std::bad_alloc &) {
        return -1;
    } catch (const std::length_error &) {
        return -1;
    } catch (...) {
        return -i64("the kernels failed");
    }
}

}  // namespace psolisa

#ifdef _WIN32
#define PSO_VISIBLE __declspec(dllexport)
#else
#define PSO_VISIBLE __attribute__((visibility("default")))
#endif

#define PSO_EXPORT(name)                                                          \
    extern "C" PSO_VISIBLE i64 psolisa_##name(const Argument *given, int count) { \
        return call(name, given, count);                                          \
    }
