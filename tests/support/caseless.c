/* Preloaded into a program, this makes every path keep its letter case but ignore it, as on a Mac.
 * Only ASCII letters are folded. */

#define _GNU_SOURCE
#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

/* The C library's own function of this name. */
#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))
#define STORED(at, path) stored(at, path, (char[PATH_MAX]){0})

static int exists(int at, const char *path)
{
	return syscall(SYS_faccessat, at, path, F_OK) == 0 || errno != ENOENT;
}

/* Give `name`, the last part of `path`, the spelling that its directory has for it. */
static int respell(int at, char *path, char *name)
{
	char first = *name;
	*name = 0;
	int handle = syscall(SYS_openat, at, *path ? path : ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	*name = first;
	DIR *directory = handle < 0 ? NULL : fdopendir(handle);
	if (!directory)
		return 0;
	struct dirent *entry;
	while ((entry = readdir(directory)) && strcasecmp(entry->d_name, name))
		;
	if (entry)
		strcpy(name, entry->d_name);
	closedir(directory);
	return entry != NULL;
}

/* `path` as it is stored, as far as it exists. */
static const char *stored(int at, const char *path, char *out)
{
	int saved = errno;
	if (path && *path && strlen(path) < PATH_MAX && !exists(at, path)) {
		char *name = strcpy(out, path);
		for (int is_found = 1; is_found && *(name += strspn(name, "/"));) {
			char *end = strchrnul(name, '/'), after = *end;
			*end = 0;
			is_found = exists(at, out) || respell(at, out, name);
			*end = after;
			name = end;
		}
		path = out;
	}
	errno = saved;
	return path;
}

#define WRAP(type, name, parameters, ...) \
	type name parameters { return REAL(name)(__VA_ARGS__); }
#define PATH STORED(AT_FDCWD, path)

WRAP(int, access, (const char *path, int how), PATH, how)
WRAP(int, chdir, (const char *path), PATH)
WRAP(int, chmod, (const char *path, mode_t mode), PATH, mode)
WRAP(FILE *, fopen, (const char *path, const char *how), PATH, how)
WRAP(FILE *, fopen64, (const char *path, const char *how), PATH, how)
WRAP(int, link, (const char *old, const char *path), STORED(AT_FDCWD, old), PATH)
WRAP(int, linkat, (int from, const char *old, int at, const char *path, int flags),
     from, STORED(from, old), at, STORED(at, path), flags)
WRAP(int, lstat, (const char *path, struct stat *out), PATH, out)
WRAP(int, lstat64, (const char *path, struct stat64 *out), PATH, out)
WRAP(int, mkdir, (const char *path, mode_t mode), PATH, mode)
WRAP(DIR *, opendir, (const char *path), PATH)
WRAP(ssize_t, readlink, (const char *path, char *out, size_t room), PATH, out, room)
WRAP(int, remove, (const char *path), PATH)
WRAP(int, rmdir, (const char *path), PATH)
WRAP(int, stat, (const char *path, struct stat *out), PATH, out)
WRAP(int, stat64, (const char *path, struct stat64 *out), PATH, out)
WRAP(int, statx, (int at, const char *path, int flags, unsigned mask, struct statx *out),
     at, STORED(at, path), flags, mask, out)
WRAP(int, unlink, (const char *path), PATH)

#define WRAP_OPEN(name)                                              \
	int name(const char *path, int flags, ...)                       \
	{                                                                \
		va_list rest;                                                \
		va_start(rest, flags);                                       \
		mode_t mode = flags & O_CREAT ? va_arg(rest, mode_t) : 0600; \
		va_end(rest);                                                \
		return REAL(name)(PATH, flags, mode);                        \
	}

WRAP_OPEN(open)
WRAP_OPEN(open64)

/* Renaming a file to another spelling of its own name changes the spelling. */
int rename(const char *old, const char *path)
{
	const char *source = STORED(AT_FDCWD, old), *target = PATH;
	return REAL(rename)(source, strcmp(source, target) ? target : path);
}
