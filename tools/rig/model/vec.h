/* SPDX-License-Identifier: GPL-2.0 */
/* A growable run of bytes, used for text, queues and logs. */
#ifndef RIG_VEC_H
#define RIG_VEC_H

#include <stdarg.h>
#include <stddef.h>

#define ARRAY_SIZE(array) (sizeof(array) / sizeof(*(array)))

/* All zeros is an empty vector. Running out of memory aborts. */
struct vec {
	void *data;
	size_t size;
	size_t room;
};

void *must_calloc(size_t size);
void vec_append(struct vec *vec, const void *data, size_t size);
void vec_free(struct vec *vec);

/* These keep a NUL after the text, outside the size. */
[[gnu::format(printf, 2, 0)]] void vec_vprintf(struct vec *vec, const char *format, va_list args);
[[gnu::format(printf, 2, 3)]] void vec_printf(struct vec *vec, const char *format, ...);

#endif
