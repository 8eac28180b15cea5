/* Compile `nc_run_lanes`, which simulation/lanes.pyx defines, once for each instruction set, and
 * tell which ones this processor has. Its argument points to that file's struct `Batch`.
 *
 * `flatten` inlines the function and all that it calls into a wrapper, so the compiler
 * vectorises the same plain loops again under the wrapper's target.
 */
#ifndef NETCASCADE_DISPATCH_H
#define NETCASCADE_DISPATCH_H

enum { NC_PORTABLE, NC_AVX2, NC_AVX512 };

static void nc_run_lanes(void *lanes);

#if defined(__x86_64__) && defined(__GNUC__) && !defined(NETCASCADE_PORTABLE)

__attribute__((target("avx2"), flatten))
static void nc_run_avx2(void *lanes) { nc_run_lanes(lanes); }

__attribute__((target("avx512f,avx512bw,avx512dq,avx512vl"), flatten))
static void nc_run_avx512(void *lanes) { nc_run_lanes(lanes); }

static int nc_supports(int instruction_set) {
    if (instruction_set == NC_AVX512)
        return __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq")
            && __builtin_cpu_supports("avx512vl");
    return instruction_set == NC_PORTABLE || __builtin_cpu_supports("avx2");
}

#else

#define nc_run_avx2 nc_run_lanes
#define nc_run_avx512 nc_run_lanes

static int nc_supports(int instruction_set) { return instruction_set == NC_PORTABLE; }

#endif

static void nc_run_on(int instruction_set, void *lanes) {
    static void (*const versions[])(void *) = {nc_run_lanes, nc_run_avx2, nc_run_avx512};
    versions[instruction_set](lanes);
}

#endif
