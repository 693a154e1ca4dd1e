// The web console's files, which are linked into the program.
#include "common/core/file.h"
#include "common/core/words.h"
#include "gateway/http/routes.h"
#include "gateway/http/web_files.h"

// Nothing inline, nothing from elsewhere, and no text that becomes markup. Pictures of results are blobs.
#define POLICY                                                                                               \
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; connect-src 'self'; "    \
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"

static const char *type_of(const char *name) {
    const char *extension = kt_path_extension(name);
    return kt_same(extension, "html")  ? "text/html; charset=utf-8"
           : kt_same(extension, "css") ? "text/css; charset=utf-8"
           : kt_same(extension, "svg") ? "image/svg+xml"
                                       : "text/javascript; charset=utf-8";
}

void kt_route_console(kt_exchange *self) {
    const char *name = self->arguments[0] ? self->arguments[0] : "index.html";
    const kt_embedded_file *file = kt_web_files;
    while (file->name && !kt_same(file->name, name)) {
        file++;
    }
    if (!file->name) {
        (void)KT_PROBLEM(self, MHD_HTTP_NOT_FOUND, "the console has no file '%s'; it starts at /", name);
        return;
    }
    kt_respond_text(self, MHD_HTTP_OK, type_of(name), file->text);
    kt_respond_header(self, "Content-Security-Policy", POLICY);
}
