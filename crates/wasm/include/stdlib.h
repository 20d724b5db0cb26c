/* WebAssembly has no C library. The suffix sorter only has to compile there: a decoder never
   calls it, and the linker leaves it out. Zstandard brings headers of its own. */
#include <stddef.h>

void *malloc(size_t size);
void free(void *memory);
