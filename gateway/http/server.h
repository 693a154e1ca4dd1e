// The HTTP server: connections, their limits, TLS, and draining.
#ifndef KATACHI_HTTP_SERVER_H
#define KATACHI_HTTP_SERVER_H

#include "gateway/http/exchange.h"

// Serves on a listening socket, which it takes over, until a signal stops it. The certificate and its key
// are PEM text, or both NULL.
bool kt_gateway_serve(kt_gateway *gateway, int listener, const char *certificate, const char *key,
                      kt_error *error);

#endif
