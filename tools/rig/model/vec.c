// SPDX-License-Identifier: GPL-2.0
/* A growable run of bytes. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "vec.h"

void *must_calloc(size_t size)
{
	void *memory = calloc(1, size);

	if (!memory)
		abort();
	return memory;
}

/* Returns the end of the contents, with room for @extra bytes there. */
static char *reserve(struct vec *vec, size_t extra)
{
	if (vec->size + extra > vec->room) {
		vec->room = 2 * (vec->size + extra);
		vec->data = realloc(vec->data, vec->room);
		if (!vec->data)
			abort();
	}
	return (char *)vec->data + vec->size;
}

void vec_append(struct vec *vec, const void *data, size_t size)
{
	if (!size)
		return;
	memcpy(reserve(vec, size), data, size);
	vec->size += size;
}

void vec_free(struct vec *vec)
{
	free(vec->data);
	*vec = (struct vec){ 0 };
}

void vec_vprintf(struct vec *vec, const char *format, va_list args)
{
	size_t guess = 64;
	size_t length;
	va_list copy;

	va_copy(copy, args);
	length = vsnprintf(reserve(vec, guess), guess, format, copy);
	va_end(copy);
	if (length >= guess)
		vsnprintf(reserve(vec, length + 1), length + 1, format, args);
	vec->size += length;
}

void vec_printf(struct vec *vec, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vec_vprintf(vec, format, args);
	va_end(args);
}
