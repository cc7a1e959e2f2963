// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <lib/printfrr.h>

#include "grpc/options.h"
#include "lib/io/daemon.h"

#define DEFAULT_ADDRESS "127.0.0.1"
#define DEFAULT_PORT "50051"

static char *after(const char *prefix, char *text)
{
	size_t length = strlen(prefix);

	return strncmp(text, prefix, length) ? NULL : text + length;
}

static in_port_t parse_port(const char *text)
{
	char *end;
	unsigned long port = strtoul(text, &end, 10);

	if (!isdigit((uint8_t)*text) || *end || !port || port > UINT16_MAX)
		daemon_fail(
			"grpc: \"%s\" is not a port; write -M grpc:[ADDRESS:]PORT or -M grpc:unix:PATH",
			text);
	return htons(port);
}

static void set_address(union endpoint *endpoint, const char *address,
			const char *port)
{
	size_t length = strlen(address);
	char bare[INET6_ADDRSTRLEN] = "";

	if (*address == '[' && address[length - 1] == ']')
		strlcpy(bare, address + 1, MIN(length - 1, sizeof(bare)));

	if (inet_pton(AF_INET, address, &endpoint->ipv4.sin_addr) == 1) {
		endpoint->ipv4.sin_family = AF_INET;
		endpoint->ipv4.sin_port = parse_port(port);
	} else if (inet_pton(AF_INET6, bare, &endpoint->ipv6.sin6_addr) == 1) {
		endpoint->ipv6.sin6_family = AF_INET6;
		endpoint->ipv6.sin6_port = parse_port(port);
	} else {
		daemon_fail(
			"grpc: \"%s\" is not an address; write one like 192.0.2.1 or [2001:db8::1]",
			address);
	}
}

static void set_path(struct sockaddr_un *local, const char *path)
{
	size_t size = sizeof(local->sun_path);

	local->sun_family = AF_UNIX;
	if (*path != '/' || strlcpy(local->sun_path, path, size) >= size)
		daemon_fail(
			"grpc: the socket's path must be absolute and shorter than %zu bytes",
			size);
}

static void parse_endpoint(union endpoint *endpoint, char *text)
{
	const char *path = after("unix:", text);
	char *colon = strrchr(text, ':');

	if (path) {
		set_path(&endpoint->local, path);
	} else if (colon) {
		*colon = '\0';
		set_address(endpoint, text, colon + 1);
	} else {
		set_address(endpoint, DEFAULT_ADDRESS, text);
	}
}

static void parse_option(struct options *options, char *word)
{
	if (!strcmp(word, "insecure"))
		options->insecure = true;
	else if (after("cert=", word))
		options->certificate = after("cert=", word);
	else if (after("key=", word))
		options->key = after("key=", word);
	else if (after("ca=", word))
		options->authority = after("ca=", word);
	else
		daemon_fail(
			"grpc: unknown option \"%s\"; there are cert=FILE, key=FILE, ca=FILE and insecure",
			word);
}

static bool is_local(const union endpoint *endpoint)
{
	if (endpoint->any.sa_family == AF_INET)
		return ntohl(endpoint->ipv4.sin_addr.s_addr) >> 24 ==
		       IN_LOOPBACKNET;
	if (endpoint->any.sa_family == AF_INET6)
		return IN6_IS_ADDR_LOOPBACK(&endpoint->ipv6.sin6_addr);
	return true;
}

static void check_protection(const struct options *options)
{
	bool tls = options->certificate || options->key || options->authority;
	char name[ENDPOINT_TEXT_SIZE];

	endpoint_format(&options->endpoint, name);
	if (tls &&
	    !(options->certificate && options->key && options->authority))
		daemon_fail("grpc: TLS needs all of cert=, key= and ca=");
	if (tls && options->insecure)
		daemon_fail("grpc: choose either TLS or insecure");
	if (!tls && !options->insecure && !is_local(&options->endpoint))
		daemon_fail(
			"grpc: anyone who reaches %s could reconfigure this router; add ,cert=FILE,key=FILE,ca=FILE for TLS, or ,insecure",
			name);
}

void options_parse(struct options *options, char *text)
{
	*options = (struct options){};
	if (text && *text)
		parse_endpoint(&options->endpoint, strsep(&text, ","));
	else
		set_address(&options->endpoint, DEFAULT_ADDRESS, DEFAULT_PORT);
	while (text && *text)
		parse_option(options, strsep(&text, ","));
	check_protection(options);
}

void endpoint_format(const union endpoint *endpoint,
		     char text[ENDPOINT_TEXT_SIZE])
{
	if (endpoint->any.sa_family == AF_INET)
		snprintfrr(text, ENDPOINT_TEXT_SIZE, "%pI4:%u",
			   &endpoint->ipv4.sin_addr,
			   ntohs(endpoint->ipv4.sin_port));
	else if (endpoint->any.sa_family == AF_INET6)
		snprintfrr(text, ENDPOINT_TEXT_SIZE, "[%pI6]:%u",
			   &endpoint->ipv6.sin6_addr,
			   ntohs(endpoint->ipv6.sin6_port));
	else
		snprintfrr(text, ENDPOINT_TEXT_SIZE, "unix:%s",
			   endpoint->local.sun_path);
}
