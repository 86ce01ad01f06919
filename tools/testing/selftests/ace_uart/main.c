// SPDX-License-Identifier: GPL-2.0
/* Selftests for 16450- and 16550-class serial ports: the command line and the KTAP report. */
#include <errno.h>
#include <getopt.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "bench.h"
#include "peer.h"

#define MAX_TESTS	128
#define TEST_TIMEOUT_S	60

static const char usage[] =
	"usage: ace_uart_test DEVICE [--plug | --cable DEVICE2 | --rig ADDRESS] [TEST...]\n"
	"       ace_uart_test --list [TEST...]\n"
	"  (no option)      use the UART's internal loopback\n"
	"  --plug           DEVICE has a loopback plug\n"
	"  --cable DEVICE2  a null modem joins DEVICE to DEVICE2\n"
	"  --rig ADDRESS    DEVICE is the emulated port at ADDRESS, wired to the rig's peer\n"
	"  --list           print each test with the wirings and features it needs\n";

static const struct test *const suites[] = {
	data_tests, termios_tests, flow_tests, break_tests, modem_tests, trigger_tests,
	peer_line_tests, peer_error_tests, peer_modem_tests,
};

/* In the order of the bits of enum wiring and enum feature. */
static const char *const wiring_names[] = { "loop", "plug", "cable", "peer", NULL };
static const char *const feature_names[] = { "fifo", "no-fifo", "ace_uart", "flag-ldisc", NULL };

static struct bench bench = { .wiring = LOOP, .nr_ports = 1 };
static const struct test *chosen[MAX_TESTS];
static unsigned int nr_chosen;
static bool listing;
static sig_atomic_t interrupted;

static __noreturn void bad_usage(const char *problem, const char *word)
{
	fprintf(stderr, "ace_uart_test: %s%s\n%s", problem, word, usage);
	exit(EXIT_FAIL);
}

/* Choose the test called @name, or all of them. */
static void choose(const char *name)
{
	const unsigned int before = nr_chosen;

	for (size_t i = 0; i < ARRAY_SIZE(suites); i++) {
		for (const struct test *test = suites[i]; test->name; test++) {
			if (name && strcmp(name, test->name))
				continue;
			if (nr_chosen == MAX_TESTS)
				bad_usage("too many tests, at ", test->name);
			chosen[nr_chosen++] = test;
		}
	}
	if (nr_chosen == before)
		bad_usage("--list shows no test called ", name);
}

static void set_wiring(enum wiring wiring)
{
	if (bench.wiring != LOOP)
		bad_usage("give only one of --plug, --cable and --rig", "");
	bench.wiring = wiring;
}

static void set_rig_address(const char *text)
{
	char *end;
	unsigned long address = strtoul(text, &end, 0);

	if (*end || !address || address > 0xffff)
		bad_usage("--rig takes an I/O address such as 0x100, not ", text);
	bench.rig_address = text;
}

static void parse_option(int option)
{
	switch (option) {
	case 'p':
		set_wiring(PLUG);
		break;
	case 'c':
		set_wiring(CABLE);
		bench.ports[bench.nr_ports++].path = optarg;
		break;
	case 'r':
		set_wiring(PEER);
		set_rig_address(optarg);
		break;
	case 'l':
		listing = true;
		break;
	case 'h':
		fputs(usage, stdout);
		exit(EXIT_PASS);
	default:	/* getopt_long() has said what is wrong */
		fputs(usage, stderr);
		exit(EXIT_FAIL);
	}
}

static void parse_arguments(int argc, char **argv)
{
	static const struct option options[] = {
		{ "plug", no_argument, NULL, 'p' },
		{ "cable", required_argument, NULL, 'c' },
		{ "rig", required_argument, NULL, 'r' },
		{ "list", no_argument, NULL, 'l' },
		{ "help", no_argument, NULL, 'h' },
		{ }
	};
	int option;

	while ((option = getopt_long(argc, argv, "h", options, NULL)) != -1)
		parse_option(option);
	if (optind < argc && (!listing || strchr(argv[optind], '/')))
		bench.ports[0].path = argv[optind++];
	if (!bench.ports[0].path && !listing && bench.wiring != LOOP)
		bad_usage("DEVICE is missing", "");
	if (optind == argc)
		choose(NULL);
	while (optind < argc)
		choose(argv[optind++]);
}

static void print_names(const char *label, const char *const *names, unsigned int bits)
{
	const char *separator = "";

	fputs(label, stdout);
	for (; *names; names++, bits >>= 1) {
		if (bits & 1) {
			printf("%s%s", separator, *names);
			separator = ",";
		}
	}
}

static void list_tests(void)
{
	for (unsigned int i = 0; i < nr_chosen; i++) {
		printf("%-24s", chosen[i]->name);
		print_names(" wirings=", wiring_names, chosen[i]->wirings);
		print_names(" needs=", feature_names, chosen[i]->needs);
		putchar('\n');
	}
}

static void abandon_bench(void)
{
	bench_abandon(&bench);
}

static __noreturn void run_in_child(const struct test *test)
{
	signal(SIGINT, SIG_DFL);
	signal(SIGTERM, SIG_DFL);
	alarm(TEST_TIMEOUT_S);
	on_failure(abandon_bench);
	if (bench.wiring == PEER)
		peer_attach(bench.rig_address, bench.rate);
	bench_open(&bench);
	test->run(&bench);
	exit(EXIT_PASS);
}

static bool passes(const struct test *test)
{
	pid_t pid = must(fork(), "fork");
	int status;

	if (!pid)
		run_in_child(test);
	while (waitpid(pid, &status, 0) < 0 && errno == EINTR)
		kill(pid, SIGKILL);
	if (WIFSIGNALED(status))
		printf("# %s\n", WTERMSIG(status) == SIGALRM ? "timed out" :
		       strsignal(WTERMSIG(status)));
	bench_restore(&bench);
	return !status;
}

static enum exit_code run_test(unsigned int number, const struct test *test)
{
	const unsigned int missing = test->needs & ~bench.features;
	const bool wired = test->wirings & bench.wiring;

	if (wired && !missing) {
		const bool passed = passes(test);

		printf("%s %u %s\n", passed ? "ok" : "not ok", number, test->name);
		return passed ? EXIT_PASS : EXIT_FAIL;
	}
	printf("ok %u %s # SKIP ", number, test->name);
	if (wired)
		print_names("needs ", feature_names, missing);
	else
		print_names("needs one of the wirings ", wiring_names, test->wirings);
	putchar('\n');
	return EXIT_SKIP;
}

static void note_interrupt(int signal_number)
{
	interrupted = signal_number;
}

static enum exit_code run_tests(void)
{
	const struct sigaction action = { .sa_handler = note_interrupt };
	unsigned int totals[EXIT_SKIP + 1] = { };

	sigaction(SIGINT, &action, NULL);
	sigaction(SIGTERM, &action, NULL);
	printf("1..%u\n", nr_chosen);
	for (unsigned int i = 0; i < nr_chosen && !interrupted; i++)
		totals[run_test(i + 1, chosen[i])]++;
	if (interrupted)
		fail("interrupted; the ports' settings are restored");
	printf("# Totals: pass:%u fail:%u skip:%u\n",
	       totals[EXIT_PASS], totals[EXIT_FAIL], totals[EXIT_SKIP]);
	if (totals[EXIT_FAIL])
		return EXIT_FAIL;
	return totals[EXIT_PASS] ? EXIT_PASS : EXIT_SKIP;
}

static void describe_bench(void)
{
	for (unsigned int i = 0; i < bench.nr_ports; i++) {
		printf("# %s: baud_base=%u", bench.ports[i].path, bench.ports[i].baud_base);
		print_names(" features=", feature_names, bench.ports[i].features);
		print_names(" wiring=", wiring_names, bench.wiring);
		printf(" rate=%u\n", bench.rate);
	}
}

int main(int argc, char **argv)
{
	setvbuf(stdout, NULL, _IOLBF, 0);
	parse_arguments(argc, argv);
	if (listing) {
		list_tests();
		return EXIT_PASS;
	}
	puts("KTAP version 1");
	if (!bench.ports[0].path) {
		puts("1..0 # SKIP name a port, or set KSELFTEST_ACE_UART_TEST_ARGS=/dev/ttyS32");
		return EXIT_SKIP;
	}
	bench_survey(&bench);
	describe_bench();
	return run_tests();
}
