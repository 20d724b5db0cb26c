/* floatpress: fast, small compression for arrays of numbers.
 *
 * Every call goes through a context, which holds the options, the scratch space and the last
 * error. Keep one for many arrays. A context serves one thread at a time, and different contexts
 * share nothing.
 *
 * Arrays lie in C order, with the last axis varying fastest, and may have any alignment. A pointer
 * to no bytes or no axes may be NULL. Any other NULL is FLOATPRESS_ERROR_USAGE, except where a
 * function says that it is allowed.
 *
 * A program that was compiled against one version runs with every later one. Those may add
 * functions, types, levels and status codes.
 */
#ifndef FLOATPRESS_H
#define FLOATPRESS_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef int floatpress_status;
#define FLOATPRESS_OK 0
/* An argument or an option is wrong, or does not fit the data. */
#define FLOATPRESS_ERROR_USAGE 1
/* The output does not fit into its buffer. */
#define FLOATPRESS_ERROR_BUFFER 2
/* The data is not floatpress's. */
#define FLOATPRESS_ERROR_FOREIGN 3
/* The data ends early. */
#define FLOATPRESS_ERROR_TRUNCATED 4
/* The data was changed. */
#define FLOATPRESS_ERROR_DAMAGED 5
/* The data needs a later version. */
#define FLOATPRESS_ERROR_UNSUPPORTED 6
/* The work needs more memory than is allowed, or than there is. */
#define FLOATPRESS_ERROR_LIMIT 7
/* A fault in floatpress. The context can still be used. */
#define FLOATPRESS_ERROR_INTERNAL 8

typedef int floatpress_type;
#define FLOATPRESS_U8 0
#define FLOATPRESS_U16 1
#define FLOATPRESS_U32 2
#define FLOATPRESS_U64 3
#define FLOATPRESS_I8 4
#define FLOATPRESS_I16 5
#define FLOATPRESS_I32 6
#define FLOATPRESS_I64 7
#define FLOATPRESS_F16 8
#define FLOATPRESS_BF16 9
#define FLOATPRESS_F32 10
#define FLOATPRESS_F64 11

typedef int floatpress_level;
#define FLOATPRESS_LEVEL_DEFAULT 0
#define FLOATPRESS_LEVEL_FAST 1
#define FLOATPRESS_LEVEL_MAX 2

/* The most axes that an array can have. */
#define FLOATPRESS_MAX_AXES 64

typedef struct floatpress_context floatpress_context;

/* The library's version, such as "0.1.1". */
const char *floatpress_version(void);

/* What a status means, in a few words. The text lasts for ever. */
const char *floatpress_status_text(floatpress_status status);

/* ---- Contexts ---- */

/* A context that loses nothing, works at the default level, and uses one thread. */
floatpress_context *floatpress_context_new(void);

/* Frees a context and its scratch space. NULL is allowed. */
void floatpress_context_free(floatpress_context *context);

/* Why the last call with this context failed, or "" if it did not. The text lasts until the next
 * call with the context. NULL is allowed, and gives a message that says so. */
const char *floatpress_context_error(const floatpress_context *context);

/* ---- Options. Each holds for all later calls. One that is refused changes nothing. ---- */

floatpress_status floatpress_set_level(floatpress_context *context, floatpress_level level);

/* Zero means one thread for each core. The compressed bytes are the same for any number. */
floatpress_status floatpress_set_threads(floatpress_context *context, size_t threads);

/* Keeps the memory that decompressing takes, beside the caller's buffers, to about so many bytes.
 * Zero means no limit. */
floatpress_status floatpress_set_max_memory(floatpress_context *context, size_t bytes);

/* Lets no value change by more than the bound. This replaces any other bound. */
floatpress_status floatpress_set_abs_error(floatpress_context *context, double bound);

/* Lets no float change by more than the bound times its magnitude. This replaces any other bound.
 * Compressing integers is then an error. */
floatpress_status floatpress_set_rel_error(floatpress_context *context, double bound);

/* Keeps the root of the mean squared error at or under the bound. This replaces any other bound. */
floatpress_status floatpress_set_rms_error(floatpress_context *context, double bound);

/* Removes the bound, so that every bit comes back. */
floatpress_status floatpress_set_lossless(floatpress_context *context);

/* Names up to 16 values that mark missing data, in place of those named before. Under a bound they
 * come back exactly, and no other value becomes one of them. */
floatpress_status floatpress_set_fill_values(floatpress_context *context, const double *values,
                                             size_t count);

/* If `stable` is not zero, a bound holds against the first values however often an array is
 * decompressed, partly changed and compressed again. That makes smooth data larger. */
floatpress_status floatpress_set_stable(floatpress_context *context, int stable);

/* ---- Compressing ---- */

/* Sets `*bound` to a size that is enough for any such array, with the present options. */
floatpress_status floatpress_compress_bound(floatpress_context *context, floatpress_type type,
                                            const size_t *shape, size_t axes, size_t *bound);

/* Compresses the `array_size` bytes at `array`, which must fill the shape exactly, into the
 * `capacity` bytes at `packed`. The two must not overlap.
 *
 * Sets `*packed_size` to the bytes written or, with FLOATPRESS_ERROR_BUFFER, to those needed. */
floatpress_status floatpress_compress(floatpress_context *context, floatpress_type type,
                                      const size_t *shape, size_t axes, const void *array,
                                      size_t array_size, void *packed, size_t capacity,
                                      size_t *packed_size);

/* ---- Decompressing ----
 *
 * These also read what Rust, Python and the command write, if it holds exactly one array. They
 * give it in this machine's byte order, with its axes as they lie in memory. */

/* Reads the headers alone, and gives the array's type, its shape, its number of axes and its size
 * in bytes. `shape` has room for FLOATPRESS_MAX_AXES. Each of the four may be NULL.
 *
 * A few bytes can hold a huge constant array, so check the size if the data is a stranger's. */
floatpress_status floatpress_describe(floatpress_context *context, const void *packed,
                                      size_t packed_size, floatpress_type *type, size_t *shape,
                                      size_t *axes, size_t *array_size);

/* Restores the array into the `capacity` bytes at `array`, which must not overlap `packed`.
 * `packed_size` is exactly what compressing gave. After an error, `array` may hold anything.
 *
 * Sets `*array_size` to the bytes written or, with FLOATPRESS_ERROR_BUFFER, to those needed. */
floatpress_status floatpress_decompress(floatpress_context *context, const void *packed,
                                        size_t packed_size, void *array, size_t capacity,
                                        size_t *array_size);

#ifdef __cplusplus
}
#endif

#endif
