/* Rust's standard library takes random bytes from this Windows library, which wine 8 lacks. */

#include <windows.h>

#include <ntsecapi.h>

__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE bytes, SIZE_T size) {
    return size <= MAXDWORD && RtlGenRandom(bytes, (ULONG)size);
}
