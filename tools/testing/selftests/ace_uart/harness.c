// SPDX-License-Identifier: GPL-2.0
/* Checks that fail a test, and functions that wait for an event or a child process. */
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include "harness.h"

#define SETTLE_MS	20
#define POLL_MS		2

static char current_case[128];
static void (*failure_cleanup)(void);

void on_failure(void (*cleanup)(void))
{
	failure_cleanup = cleanup;
}

void context(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vsnprintf(current_case, sizeof(current_case), format, args);
	va_end(args);
}

void fail(const char *format, ...)
{
	va_list args;

	ksft_print_msg("%s%s", current_case, current_case[0] ? ": " : "");
	va_start(args, format);
	vprintf(format, args);
	va_end(args);
	putchar('\n');
	if (failure_cleanup)
		failure_cleanup();
	exit(KSFT_FAIL);
}

long must(long result, const char *what)
{
	if (result < 0)
		fail("%s: %s", what, strerror(errno));
	return result;
}

void expect(bool truth, const char *claim)
{
	if (!truth)
		fail("expected %s", claim);
}

void expect_equal(const char *what, long long got, long long want)
{
	if (got != want)
		fail("%s: got %lld, expected %lld", what, got, want);
}

void expect_near(const char *what, long long got, long long want, long long slack)
{
	if (llabs(got - want) > slack)
		fail("%s: got %lld, expected %lld give or take %lld", what, got, want, slack);
}

void expect_errno(const char *what, long result, int error)
{
	if (result >= 0)
		fail("%s succeeded, expected error %d (%s)", what, error, strerror(error));
	if (errno != error)
		fail("%s: %s, expected error %d", what, strerror(errno), error);
}

void expect_bytes(const void *got, const void *want, size_t len)
{
	const unsigned char *left = got, *right = want;

	for (size_t i = 0; i < len; i++)
		if (left[i] != right[i])
			fail("byte %zu of %zu: got 0x%02x, expected 0x%02x",
			     i, len, left[i], right[i]);
}

void sleep_ms(unsigned int ms)
{
	usleep(ms * 1000);
}

void settle(void)
{
	sleep_ms(SETTLE_MS);
}

void keep_waiting(unsigned int *tries, const char *what)
{
	if (++*tries > PATIENCE_MS / POLL_MS)
		fail("timed out waiting for %s", what);
	sleep_ms(POLL_MS);
}

static char process_state(pid_t pid)
{
	char path[32], state;
	FILE *file;

	snprintf(path, sizeof(path), "/proc/%d/stat", pid);
	file = fopen(path, "r");
	if (!file || fscanf(file, "%*d (%*[^)]) %c", &state) != 1)
		fail("cannot read %s", path);
	fclose(file);
	return state;
}

pid_t start_blocked(void (*call)(const void *arg), const void *arg)
{
	pid_t pid = must(fork(), "fork");
	unsigned int tries = 0;

	if (!pid) {
		prctl(PR_SET_PDEATHSIG, SIGKILL);
		call(arg);
		exit(KSFT_PASS);
	}
	while (!strchr("SZ", process_state(pid)))
		keep_waiting(&tries, "the call to block");
	expect_blocked(pid);
	return pid;
}

void expect_blocked(pid_t pid)
{
	settle();
	expect(waitpid(pid, NULL, WNOHANG) == 0, "the call to stay blocked");
}

void expect_woken(pid_t pid)
{
	unsigned int tries = 0;
	int status;

	while (!must(waitpid(pid, &status, WNOHANG), "waitpid"))
		keep_waiting(&tries, "the blocked call to return");
	expect_equal("wait status of the blocked call", status, 0);
}
