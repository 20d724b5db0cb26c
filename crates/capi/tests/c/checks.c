/* Calls every function, rightly and wrongly. Buffers come from malloc, with no byte to spare, so
 * that valgrind sees any access past their ends. */
#include <floatpress.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition)                                                                       \
    do {                                                                                       \
        if (!(condition)) {                                                                    \
            fprintf(stderr, "line %d: %s (%s)\n", __LINE__, #condition,                        \
                    floatpress_context_error(context));                                        \
            exit(1);                                                                           \
        }                                                                                      \
    } while (0)
#define OK(call) CHECK((call) == FLOATPRESS_OK && !*floatpress_context_error(context))
#define FAILS(status, cause, call)                                                             \
    CHECK((call) == FLOATPRESS_ERROR_##status && strstr(floatpress_context_error(context), cause))

enum { ROWS = 24, COLUMNS = 40, COUNT = ROWS * COLUMNS };
static const size_t SHAPE[] = {ROWS, COLUMNS};
static const double FILL = 2.0001;

static floatpress_context *context;
static float field[COUNT];

typedef struct {
    unsigned char *bytes;
    size_t size;
} Packed;

static Packed pack(floatpress_type type, const size_t *shape, size_t axes, const void *array,
                   size_t array_size) {
    size_t bound;
    Packed packed;
    OK(floatpress_compress_bound(context, type, shape, axes, &bound));
    packed.bytes = malloc(bound);
    OK(floatpress_compress(context, type, shape, axes, array, array_size, packed.bytes, bound,
                           &packed.size));
    packed.bytes = realloc(packed.bytes, packed.size);
    return packed;
}

/* Replaces the array by what comes back, and gives its compressed size. */
static size_t round_trip(float *array) {
    size_t size;
    Packed packed = pack(FLOATPRESS_F32, SHAPE, 2, array, sizeof field);
    OK(floatpress_decompress(context, packed.bytes, packed.size, array, sizeof field, &size));
    CHECK(size == sizeof field);
    free(packed.bytes);
    return packed.size;
}

static void every_type_and_level_comes_back(void) {
    static const size_t SIZES[] = {1, 2, 4, 8, 1, 2, 4, 8, 2, 2, 4, 8};
    for (floatpress_type type = FLOATPRESS_U8; type <= FLOATPRESS_F64; type++) {
        size_t shape[] = {2, 5, 40}, bytes = 400 * SIZES[type], found[FLOATPRESS_MAX_AXES], axes, size;
        const char *unaligned = (const char *)field + 1;
        floatpress_type found_type;
        OK(floatpress_set_level(context, type % 3));
        OK(floatpress_set_threads(context, (size_t)type % 2 + 1));
        Packed packed = pack(type, shape, 3, unaligned, bytes);
        OK(floatpress_describe(context, packed.bytes, packed.size, &found_type, found, &axes, &size));
        CHECK(found_type == type && axes == 3 && !memcmp(found, shape, sizeof shape) && size == bytes);
        char *back = malloc(bytes + 1);
        OK(floatpress_decompress(context, packed.bytes, packed.size, back + 1, bytes, &size));
        CHECK(size == bytes && !memcmp(back + 1, unaligned, bytes));
        free(back);
        free(packed.bytes);
    }
    OK(floatpress_set_level(context, FLOATPRESS_LEVEL_DEFAULT));
}

static void empty_and_single_values_come_back(void) {
    size_t empty[] = {3, 0}, size = 9, axes = 9;
    float value = 0;
    Packed packed = pack(FLOATPRESS_F32, empty, 2, NULL, 0);
    OK(floatpress_decompress(context, packed.bytes, packed.size, NULL, 0, &size));
    CHECK(size == 0);
    free(packed.bytes);
    packed = pack(FLOATPRESS_F32, NULL, 0, field + 1, sizeof value);
    OK(floatpress_describe(context, packed.bytes, packed.size, NULL, NULL, &axes, NULL));
    OK(floatpress_decompress(context, packed.bytes, packed.size, &value, sizeof value, &size));
    CHECK(axes == 0 && value == field[1]);
    free(packed.bytes);
}

static void bounds_hold_and_fill_values_stay(void) {
    float back[COUNT], again[COUNT];
    memcpy(back, field, sizeof field);
    size_t exact = round_trip(back);
    OK(floatpress_set_fill_values(context, &FILL, 1));
    OK(floatpress_set_stable(context, 1));
    for (int is_relative = 0; is_relative < 2; is_relative++) {
        OK((is_relative ? floatpress_set_rel_error : floatpress_set_abs_error)(context, 0.01));
        FAILS(USAGE, "bound", floatpress_set_abs_error(context, -1));
        memcpy(back, field, sizeof field);
        CHECK(round_trip(back) < exact);
        for (int at = 0; at < COUNT; at++) {
            double error = (double)back[at] - field[at], most = is_relative ? 0.01 * field[at] : 0.01;
            CHECK(-most <= error && error <= most);
            CHECK((back[at] == (float)FILL) == (field[at] == (float)FILL));
        }
        memcpy(again, back, sizeof field);
        round_trip(again);
        CHECK(!memcmp(again, back, sizeof field));
    }
    OK(floatpress_set_fill_values(context, NULL, 0));
    OK(floatpress_set_stable(context, 0));
    OK(floatpress_set_rms_error(context, 0.01));
    memcpy(back, field, sizeof field);
    CHECK(round_trip(back) < exact);
    double squares = 0;
    for (int at = 0; at < COUNT; at++) squares += (back[at] - field[at]) * (back[at] - field[at]);
    CHECK(squares > 0 && squares / COUNT <= 0.01 * 0.01);
    OK(floatpress_set_lossless(context));
    memcpy(back, field, sizeof field);
    CHECK(round_trip(back) == exact && !memcmp(back, field, sizeof field));
}

static void wrong_arguments_are_errors(void) {
    size_t size, huge[] = {SIZE_MAX, SIZE_MAX};
    char out[8];
    const floatpress_type F32 = FLOATPRESS_F32;
    CHECK(floatpress_set_lossless(NULL) == FLOATPRESS_ERROR_USAGE);
    CHECK(floatpress_decompress(NULL, out, 8, field, 8, &size) == FLOATPRESS_ERROR_USAGE);
    CHECK(strstr(floatpress_context_error(NULL), "NULL"));
    floatpress_context_free(NULL);
    FAILS(USAGE, "level", floatpress_set_level(context, 3));
    FAILS(USAGE, "values", floatpress_set_fill_values(context, NULL, 1));
    double many[17];
    for (int at = 0; at < 17; at++) many[at] = at;
    FAILS(USAGE, "at most 16", floatpress_set_fill_values(context, many, 17));
    FAILS(USAGE, "type", floatpress_compress_bound(context, -1, SHAPE, 2, &size));
    FAILS(USAGE, "shape", floatpress_compress_bound(context, F32, NULL, 2, &size));
    FAILS(USAGE, "axes", floatpress_compress_bound(context, F32, SHAPE, 65, &size));
    FAILS(USAGE, "larger", floatpress_compress_bound(context, F32, huge, 2, &size));
    FAILS(USAGE, "bound", floatpress_compress_bound(context, F32, SHAPE, 2, NULL));
    FAILS(USAGE, "array", floatpress_compress(context, F32, SHAPE, 2, NULL, 8, out, 8, &size));
    FAILS(USAGE, "packed", floatpress_compress(context, F32, SHAPE, 2, field, 8, NULL, 8, &size));
    FAILS(USAGE, "packed_size", floatpress_compress(context, F32, SHAPE, 2, field, 8, out, 8, NULL));
    FAILS(USAGE, "shape", floatpress_compress(context, F32, SHAPE, 2, field, 8, out, 8, &size));
    FAILS(USAGE, "overlap", floatpress_compress(context, F32, SHAPE, 2, field, 8, field + 1, 8, &size));
    FAILS(USAGE, "packed", floatpress_describe(context, NULL, 8, NULL, NULL, NULL, NULL));
    FAILS(USAGE, "array", floatpress_decompress(context, field, 8, NULL, 8, &size));
    FAILS(USAGE, "array_size", floatpress_decompress(context, field, 8, out, 8, NULL));
    CHECK(strstr(floatpress_status_text(FLOATPRESS_ERROR_DAMAGED), "damaged"));
    CHECK(strstr(floatpress_status_text(-1), "unknown"));
}

static void short_buffers_and_damage_are_errors(void) {
    size_t size;
    Packed packed = pack(FLOATPRESS_F32, SHAPE, 2, field, sizeof field);
    unsigned char *small = malloc(packed.size - 1), *back = malloc(sizeof field);
    FAILS(BUFFER, "needs", floatpress_compress(context, FLOATPRESS_F32, SHAPE, 2, field, sizeof field,
                                               small, packed.size - 1, &size));
    CHECK(size == packed.size);
    FAILS(BUFFER, "needs",
          floatpress_decompress(context, packed.bytes, packed.size, back, sizeof field - 1, &size));
    CHECK(size == sizeof field);
    FAILS(FOREIGN, "not", floatpress_decompress(context, field, 99, back, sizeof field, &size));
    FAILS(TRUNCATED, "short", floatpress_decompress(context, packed.bytes, 9, back, sizeof field, &size));
    for (size_t at = 0; at < packed.size; at++) {
        CHECK(floatpress_decompress(context, packed.bytes, at, back, sizeof field, &size));
        packed.bytes[at] ^= 2;
        floatpress_status status =
            floatpress_decompress(context, packed.bytes, packed.size, back, sizeof field, &size);
        CHECK(status >= FLOATPRESS_ERROR_FOREIGN && status <= FLOATPRESS_ERROR_UNSUPPORTED);
        packed.bytes[at] ^= 2;
    }
    OK(floatpress_set_max_memory(context, 100));
    FAILS(LIMIT, "memory",
          floatpress_decompress(context, packed.bytes, packed.size, back, sizeof field, &size));
    OK(floatpress_set_max_memory(context, 0));
    OK(floatpress_decompress(context, packed.bytes, packed.size, back, sizeof field, &size));
    free(small);
    free(back);
    free(packed.bytes);
}

static void an_array_among_headers_comes_in_our_byte_order(void) {
    unsigned char packed[500];
    uint16_t values[3];
    FILE *file = fopen("big_endian.fpress", "rb");
    size_t size, packed_size = fread(packed, 1, sizeof packed, file);
    fclose(file);
    OK(floatpress_decompress(context, packed, packed_size, values, sizeof values, &size));
    CHECK(size == sizeof values && values[0] == 1 && values[1] == 2 && values[2] == 256);
}

int main(void) {
    for (int at = 0; at < COUNT; at++) {
        field[at] = at % 97 ? 1 + (float)(at * at % 7919) / 3e5f + (float)at / 500 : (float)FILL;
    }
    context = floatpress_context_new();
    every_type_and_level_comes_back();
    empty_and_single_values_come_back();
    bounds_hold_and_fill_values_stay();
    wrong_arguments_are_errors();
    short_buffers_and_damage_are_errors();
    an_array_among_headers_comes_in_our_byte_order();
    floatpress_context_free(context);
    puts(floatpress_version());
    return 0;
}
