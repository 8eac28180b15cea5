/* Ask for memory that is about to be read. Any address is safe. */
#ifndef NETCASCADE_PREFETCH_H
#define NETCASCADE_PREFETCH_H

#ifdef __GNUC__
#define nc_prefetch(address) __builtin_prefetch(address)
#else
#define nc_prefetch(address) ((void)(address))
#endif

#endif
