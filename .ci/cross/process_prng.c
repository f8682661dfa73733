/* Rust's standard library, and so python-calamine, imports ProcessPrng from bcryptprimitives.dll,
 * which Wine 8 lacks. This stands in for it in the tests, and is in no wheel. */
#include <windows.h>
#include <ntsecapi.h>

__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE data, SIZE_T size)
{
    return RtlGenRandom(data, (ULONG)size);
}
