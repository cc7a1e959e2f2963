// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * OpenSSL cannot share a process with libfrr, whose own SHA256_Init() and kin
 * would take the place of libcrypto's. Hence GnuTLS.
 */
#include <zebra.h>

#include <gnutls/x509.h>

#include <lib/network.h>

#include "grpc/pipe.h"
#include "lib/io/daemon.h"

/* TLS 1.3, and what RFC 9113 9.2 leaves of TLS 1.2. */
#define PRIORITIES                                                             \
	"SECURE128:-VERS-ALL:+VERS-TLS1.3:+VERS-TLS1.2:-RSA:-MAC-ALL:+AEAD"

/* NULL without TLS. */
static gnutls_certificate_credentials_t credentials;

static void require_readable(const char *file)
{
	if (access(file, R_OK))
		daemon_fail("grpc: cannot read %s: %m", file);
}

void pipes_init(const struct options *options)
{
	int result;

	if (!options->certificate)
		return;
	require_readable(options->certificate);
	require_readable(options->key);
	require_readable(options->authority);

	result = gnutls_certificate_allocate_credentials(&credentials);
	if (result >= 0)
		result = gnutls_certificate_set_x509_key_file2(
			credentials, options->certificate, options->key,
			GNUTLS_X509_FMT_PEM, NULL, GNUTLS_PKCS_PLAIN);
	if (result < 0)
		daemon_fail(
			"grpc: %s and %s must be a PEM certificate and its unencrypted key: %s",
			options->certificate, options->key,
			gnutls_strerror(result));

	if (gnutls_certificate_set_x509_trust_file(
		    credentials, options->authority, GNUTLS_X509_FMT_PEM) <= 0)
		daemon_fail("grpc: %s holds no PEM certificate",
			    options->authority);
}

void pipes_finish(void)
{
	if (credentials)
		gnutls_certificate_free_credentials(credentials);
	credentials = NULL;
}

bool pipe_open(struct pipe *pipe, int fd)
{
	static const gnutls_datum_t http2 = { (uint8_t *)"h2", 2 };
	static gnutls_typed_vdata_st for_clients = {
		.type = GNUTLS_DT_KEY_PURPOSE_OID,
		.data = (uint8_t *)GNUTLS_KP_TLS_WWW_CLIENT,
	};

	*pipe = (struct pipe){ .fd = fd };
	if (!credentials)
		return true;
	if (gnutls_init(&pipe->tls, GNUTLS_SERVER | GNUTLS_NONBLOCK |
					    GNUTLS_NO_SIGNAL |
					    GNUTLS_NO_TICKETS))
		return false;

	pipe->shaking_hands = true;
	gnutls_transport_set_int(pipe->tls, fd);
	gnutls_certificate_server_set_request(pipe->tls, GNUTLS_CERT_REQUIRE);
	gnutls_session_set_verify_cert2(pipe->tls, &for_clients, 1, 0);
	return !gnutls_priority_set_direct(pipe->tls, PRIORITIES, NULL) &&
	       !gnutls_credentials_set(pipe->tls, GNUTLS_CRD_CERTIFICATE,
				       credentials) &&
	       !gnutls_alpn_set_protocols(pipe->tls, &http2, 1,
					  GNUTLS_ALPN_MANDATORY);
}

void pipe_close(struct pipe *pipe)
{
	gnutls_deinit(pipe->tls);
	close(pipe->fd);
}

static void explain(struct pipe *pipe, int error)
{
	gnutls_datum_t verdict;

	strlcpy(pipe->failure, gnutls_strerror(error), sizeof(pipe->failure));
	if (error != GNUTLS_E_CERTIFICATE_VERIFICATION_ERROR ||
	    gnutls_certificate_verification_status_print(
		    gnutls_session_get_verify_cert_status(pipe->tls),
		    GNUTLS_CRT_X509, &verdict, 0))
		return;
	strlcpy(pipe->failure, (char *)verdict.data, sizeof(pipe->failure));
	gnutls_free(verdict.data);
}

static ssize_t tls_result(struct pipe *pipe, ssize_t result)
{
	switch (result) {
	case GNUTLS_E_AGAIN:
	case GNUTLS_E_INTERRUPTED:
		pipe->congested |= gnutls_record_get_direction(pipe->tls);
		return 0;
	case 0:
	case GNUTLS_E_PREMATURE_TERMINATION:
	case GNUTLS_E_PULL_ERROR:
	case GNUTLS_E_PUSH_ERROR:
		return -1;
	default:
		if (result > 0)
			return result;
		explain(pipe, (int)result);
		gnutls_alert_send_appropriate(pipe->tls, (int)result);
		return -1;
	}
}

static ssize_t tls_read(struct pipe *pipe, void *data, size_t size)
{
	int error = pipe->shaking_hands ? gnutls_handshake(pipe->tls) : 0;

	if (error)
		return tls_result(pipe, error);
	pipe->shaking_hands = false;
	return tls_result(pipe, gnutls_record_recv(pipe->tls, data, size));
}

ssize_t pipe_read(struct pipe *pipe, void *data, size_t size)
{
	ssize_t count;

	if (pipe->tls)
		return tls_read(pipe, data, size);
	count = recv(pipe->fd, data, size, 0);
	if (count < 0 && ERRNO_IO_RETRY(errno))
		return 0;
	return count ? count : -1;
}

ssize_t pipe_write(struct pipe *pipe, const void *data, size_t size)
{
	ssize_t count;

	if (pipe->shaking_hands)
		return 0;
	if (pipe->tls)
		return tls_result(pipe,
				  gnutls_record_send(pipe->tls, data, size));
	count = send(pipe->fd, data, size, MSG_NOSIGNAL);
	if (count >= 0 || !ERRNO_IO_RETRY(errno))
		return count;
	pipe->congested = true;
	return 0;
}
