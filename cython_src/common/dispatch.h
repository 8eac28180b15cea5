/* Compile `nc_run_lanes` once for each instruction set, and tell which ones this processor has.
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

__attribute__((target("avx512f,avx512bw,avx512vl"), flatten))
static void nc_run_avx512(void *lanes) { nc_run_lanes(lanes); }

static int nc_supports(int instruction_set) {
    switch (instruction_set) {
    case NC_AVX2:
        return __builtin_cpu_supports("avx2");
    case NC_AVX512:
        return __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl");
    default:
        return instruction_set == NC_PORTABLE;
    }
}

#else

#define nc_run_avx2 nc_run_lanes
#define nc_run_avx512 nc_run_lanes

static int nc_supports(int instruction_set) { return instruction_set == NC_PORTABLE; }

#endif

static void nc_run_on(int instruction_set, void *lanes) {
    switch (instruction_set) {
    case NC_AVX2:
        nc_run_avx2(lanes);
        break;
    case NC_AVX512:
        nc_run_avx512(lanes);
        break;
    default:
        nc_run_lanes(lanes);
    }
}

#endif
