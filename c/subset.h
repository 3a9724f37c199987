/* What the translated core needs: JavaScript's arithmetic where C's differs, and lists that are read in place. */
#ifndef COASTLINE_SUBSET_H
#define COASTLINE_SUBSET_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "export.h"

/* An index is out of range only if the tables are damaged. Such a read gives zeros, and calls this, which you may define. */
#ifndef COASTLINE_OUT_OF_RANGE
#define COASTLINE_OUT_OF_RANGE() ((void)0)
#endif

#define NONE 0
#define NOT_A_NUMBER ((double)NAN)

/* Unlike fmin and fmax, these hand on a NaN. */
static inline double min_of(double a, double b) { return a < b || isnan(a) ? a : b; }
static inline double max_of(double a, double b) { return a > b || isnan(a) ? a : b; }
static inline int32_t min_int(int32_t a, int32_t b) { return a < b ? a : b; }
static inline int32_t max_int(int32_t a, int32_t b) { return a > b ? a : b; }
static inline double square(double x) { return x * x; }
static inline double sign_of(double x) { return x > 0 ? 1 : x < 0 ? -1 : x; }
static inline double round_down(double x) { return floor(x); }
/* The whole part of a number, and 0 for one that has none of 32 bits. */
static inline int32_t whole_part(double x) { return fabs(x) < INT32_MAX ? (int32_t)x : 0; }
static inline int32_t shift_left(int32_t x, int32_t by) { return (int32_t)((uint32_t)x << (by & 31)); }
static inline int32_t shift_right(int32_t x, int32_t by) { return x >> (by & 31); }
static inline int32_t shift_unsigned(int32_t x, int32_t by) { return (int32_t)((uint32_t)x >> (by & 31)); }
/* The tables hold a missing number as NaN. */
static inline double or_else(double x, double otherwise) { return isnan(x) ? otherwise : x; }

static inline void fill(double *values, int32_t count, double value) {
  for (int32_t i = 0; i < count; i++) values[i] = value;
}

static inline int32_t within(int32_t index, int32_t count) {
  if (index >= 0 && index < count) return index;
  COASTLINE_OUT_OF_RANGE();
  return 0;
}

/* Its items begin `place` bytes after the list itself, so the tables may lie anywhere. */
typedef struct {
  int32_t place, length;
} List;

/* Larger than any record. */
extern const double coastline_zeros[128];

static inline const void *item_at(const List *list, int32_t index, size_t size) {
  if (index >= 0 && index < list->length) return (const char *)list + list->place + (size_t)index * size;
  COASTLINE_OUT_OF_RANGE();
  return coastline_zeros;
}

#define AT(Type, list, index) ((const Type *)item_at(list, index, sizeof(Type)))
#define OPTIONAL(Type, list) ((const Type *)optional_item(list, sizeof(Type)))
static inline const void *optional_item(const List *list, size_t size) { return list->length > 0 ? item_at(list, 0, size) : NULL; }
static inline const List *optional_list(const List *list) { return list->length > 0 ? list : NULL; }
static inline const List *list_at(const List *list, int32_t index) { return AT(List, list, index); }
static inline double number_at(const List *list, int32_t index) { return *AT(double, list, index); }
static inline int32_t int_at(const List *list, int32_t index) { return *AT(int32_t, list, index); }

/* A list of floats is a packed table, which packed.c describes. */
#define float_at coastline_float_at
double float_at(const List *table, int32_t index);

#endif
