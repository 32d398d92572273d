// Launches kernels for simulator.py, over standard input and output. Every argument gets an
// allocation of exactly its size, so that AddressSanitizer sees any access beyond it.
#pragma once

#include <cxxabi.h>
#include <signal.h>
#include <sys/time.h>

#include <type_traits>
#include <typeinfo>
#include <utility>

#include "shim.h"

namespace server {

struct Launch {
    long long kernel, blocks, threads, order;
};

inline void receive(void* data, size_t bytes) {
    if (fread(data, 1, bytes, stdin) != bytes) exit(0);
}

// An endless loop must fail a test, not hang it. A busy machine does not run down this timer.
inline void start_watchdog() {
    const itimerval cpu_time = {{0, 0}, {20, 0}};
    signal(SIGVTALRM, [](int) { shim::require(false, "the kernel does not end"); });
    setitimer(ITIMER_VIRTUAL, &cpu_time, nullptr);
}

struct Argument {
    long long bytes;
    void* data;

    template <class T>
    T as() const {
        if constexpr (std::is_pointer_v<T>) return static_cast<T>(data);
        else return *static_cast<T*>(data);
    }
};

template <class T>
constexpr bool is_output = std::is_pointer_v<T> && !std::is_const_v<std::remove_pointer_t<T>>;

// Prints `name;type,bytes,kind;...`, as the compiler sees the kernel.
template <class... Parameters>
void describe(const char* name, void (*)(Parameters...)) {
    printf("%s", name);
    (printf(";%s,%zu,%s",
            abi::__cxa_demangle(typeid(std::remove_pointer_t<Parameters>).name(), 0, 0, 0),
            sizeof(std::remove_pointer_t<Parameters>),
            is_output<Parameters> ? "output" : std::is_pointer_v<Parameters> ? "input" : "value"),
     ...);
    printf("\n");
}

template <class... Parameters, size_t... I>
void run(const Launch& launch, void (*kernel)(Parameters...), std::index_sequence<I...>) {
    static Argument arguments[sizeof...(I)];
    static void (*chosen)(Parameters...);
    for (Argument& argument : arguments) {
        receive(&argument.bytes, sizeof argument.bytes);
        receive(argument.data = malloc(argument.bytes), argument.bytes);
    }
    chosen = kernel;
    shim::kernel = [] { chosen(arguments[I].template as<Parameters>()...); };
    shim::run_grid(launch.blocks, launch.threads, launch.order);
    const bool outputs[] = {is_output<Parameters>...};
    for (size_t i = 0; i < sizeof...(I); ++i) {
        ASAN_UNPOISON_MEMORY_REGION(arguments[i].data, arguments[i].bytes);  // a workspace's gaps
        if (outputs[i]) fwrite(arguments[i].data, 1, arguments[i].bytes, stdout);
        free(arguments[i].data);
    }
}

template <class... Parameters>
void run(const Launch& launch, void (*kernel)(Parameters...)) {
    run(launch, kernel, std::index_sequence_for<Parameters...>());
}

// Describes the kernels, and then serves launches until its input ends.
template <class... Kernels>
void serve(const char* const* names, Kernels... kernels) {
    (describe(*names++, kernels), ...);
    for (Launch launch;;) {
        fflush(stdout);
        receive(&launch, sizeof launch);
        start_watchdog();
        int index = 0;
        ((index++ == launch.kernel ? run(launch, kernels) : void()), ...);
    }
}

}  // namespace server
