/* What the last release declared. Later versions may add to it, and never take away.
 *
 * Each function is assigned to a pointer of its released type, so the compiler refuses another
 * type and the linker a missing name. Programs have the constants compiled in. */
#include <floatpress.h>

#define CONSTANT(name, value) _Static_assert(FLOATPRESS_##name == value, #name)
#define FUNCTION(result, name, ...) result (*released_##name)(__VA_ARGS__) = floatpress_##name
#define IS_INT(name) _Static_assert(_Generic((name)0, int: 1, default: 0), #name)

IS_INT(floatpress_status);
CONSTANT(OK, 0);
CONSTANT(ERROR_USAGE, 1);
CONSTANT(ERROR_BUFFER, 2);
CONSTANT(ERROR_FOREIGN, 3);
CONSTANT(ERROR_TRUNCATED, 4);
CONSTANT(ERROR_DAMAGED, 5);
CONSTANT(ERROR_UNSUPPORTED, 6);
CONSTANT(ERROR_LIMIT, 7);
CONSTANT(ERROR_INTERNAL, 8);

IS_INT(floatpress_type);
CONSTANT(U8, 0);
CONSTANT(U16, 1);
CONSTANT(U32, 2);
CONSTANT(U64, 3);
CONSTANT(I8, 4);
CONSTANT(I16, 5);
CONSTANT(I32, 6);
CONSTANT(I64, 7);
CONSTANT(F16, 8);
CONSTANT(BF16, 9);
CONSTANT(F32, 10);
CONSTANT(F64, 11);

IS_INT(floatpress_level);
CONSTANT(LEVEL_DEFAULT, 0);
CONSTANT(LEVEL_FAST, 1);
CONSTANT(LEVEL_MAX, 2);

/* It cannot grow either, since it is the room that programs leave for a shape. */
CONSTANT(MAX_AXES, 64);

FUNCTION(const char *, version, void);
FUNCTION(const char *, status_text, int);
FUNCTION(floatpress_context *, context_new, void);
FUNCTION(void, context_free, floatpress_context *);
FUNCTION(const char *, context_error, const floatpress_context *);
FUNCTION(int, set_level, floatpress_context *, int);
FUNCTION(int, set_threads, floatpress_context *, size_t);
FUNCTION(int, set_max_memory, floatpress_context *, size_t);
FUNCTION(int, set_abs_error, floatpress_context *, double);
FUNCTION(int, set_rel_error, floatpress_context *, double);
FUNCTION(int, set_rms_error, floatpress_context *, double);
FUNCTION(int, set_lossless, floatpress_context *);
FUNCTION(int, set_fill_values, floatpress_context *, const double *, size_t);
FUNCTION(int, set_stable, floatpress_context *, int);
FUNCTION(int, compress_bound, floatpress_context *, int, const size_t *, size_t, size_t *);
FUNCTION(int, compress, floatpress_context *, int, const size_t *, size_t, const void *, size_t,
         void *, size_t, size_t *);
FUNCTION(int, describe, floatpress_context *, const void *, size_t, int *, size_t *, size_t *,
         size_t *);
FUNCTION(int, decompress, floatpress_context *, const void *, size_t, void *, size_t, size_t *);

int main(void) { return released_version() == NULL; }
