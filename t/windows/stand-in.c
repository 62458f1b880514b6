/*
 * Stands in for a program of Git for Windows, whose sh does not work under Wine. A copy that is
 * called NAME.exe runs the Unix program NAME, with the same arguments, streams and exit status.
 *
 * Wine can neither wait for a Unix program nor give it a pipe, so all goes through files.
 */

#include <fcntl.h>
#include <io.h>
#include <process.h>
#include <stdio.h>
#include <wchar.h>
#include <windows.h>

static wchar_t base[MAX_PATH];

/* The file called `part`, as Windows names it. The result lasts until the next call. */
static const wchar_t *file(const wchar_t *part)
{
	static wchar_t path[2 * MAX_PATH];
	swprintf(path, 2 * MAX_PATH, L"%ls.%ls", base, part);
	return path;
}

static void copy(FILE *from, FILE *to)
{
	for (int byte; (byte = getc(from)) != EOF;)
		putc(byte, to);
}

/* Write `word` for sh, without the drive letter by which Wine knows the root directory. */
static void quote(const wchar_t *word, FILE *script)
{
	static char text[1 << 17];
	if (!wcsncmp(word, L"Z:/", 3))
		word += 2;
	WideCharToMultiByte(CP_UTF8, 0, word, -1, text, sizeof text, NULL, NULL);
	fputs(" '", script);
	for (char *at = text; *at; at++)
		*at == '\'' ? fputs("'\\''", script) : putc(*at, script);
	putc('\'', script);
}

static void write_script(int count, wchar_t **words)
{
	wchar_t path[MAX_PATH], name[MAX_PATH];
	FILE *script = _wfopen(file(L"sh"), L"wb");
	GetModuleFileNameW(NULL, path, MAX_PATH);
	_wsplitpath(path, NULL, NULL, name, NULL);
	fputs("env", script);
	quote(name, script);
	for (int at = 1; at < count; at++)
		quote(words[at], script);
	fputs(" <\"$1.in\" >\"$1.out\" 2>\"$1.err\"\n", script);
	fputs("echo $? >\"$1.new\" && mv \"$1.new\" \"$1.status\"\n", script);
	fclose(script);
}

static void pass_on(const wchar_t *part, FILE *stream)
{
	FILE *saved = _wfopen(file(part), L"rb");
	copy(saved, stream);
	fclose(saved);
}

int wmain(int count, wchar_t **words)
{
	wchar_t script[2 * MAX_PATH];
	FILE *saved;
	int status = 127;

	for (int stream = 0; stream < 3; stream++)
		_setmode(stream, _O_BINARY);
	if (!_wgetenv(L"STAND_IN_DIR") || !GetTempFileNameW(_wgetenv(L"STAND_IN_DIR"), L"run", 0, base))
		return status;
	for (wchar_t *at = base; (at = wcschr(at, L'\\'));)
		*at = L'/';
	saved = _wfopen(file(L"in"), L"wb");
	if (!_isatty(0))
		copy(stdin, saved);
	fclose(saved);
	write_script(count, words);
	wcscpy(script, file(L"sh"));
	_wspawnl(_P_NOWAIT, L"Z:\\bin\\sh", L"sh", script, base, NULL);
	while (!(saved = _wfopen(file(L"status"), L"rb")))
		Sleep(2);
	fscanf(saved, "%d", &status);
	pass_on(L"out", stdout);
	pass_on(L"err", stderr);
	return status;
}
