// Who may ask. With a token, whoever has it. Without, only programs on this machine, and no web page
// of another site, which a browser here could otherwise be made to act for.
#ifndef KATACHI_HTTP_ACCESS_H
#define KATACHI_HTTP_ACCESS_H

#include "gateway/http/exchange.h"

// Responds if it refuses. An `open` route needs no token.
bool kt_access_check(kt_exchange *self, bool open);

#endif
