// The console's files, with three.js and the viewer. gateway/web/CMakeLists.txt generates the table.
#ifndef KATACHI_HTTP_WEB_FILES_H
#define KATACHI_HTTP_WEB_FILES_H

typedef struct {
    const char *name, *text;
} kt_embedded_file;

// Ends with a zeroed row.
extern const kt_embedded_file kt_web_files[];

#endif
