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

/* Write `word` for sh, with Unix's directory in place of a drive. */
static void quote(const wchar_t *word, FILE *script)
{
	static char text[1 << 17];
	int is_on_c = !wcsncmp(word, L"C:/", 3);
	if (is_on_c || !wcsncmp(word, L"Z:/", 3))
		word += 2;
	WideCharToMultiByte(CP_UTF8, 0, word, -1, text, sizeof text, NULL, NULL);
	fputs(is_on_c ? " \"$WINEPREFIX\"/drive_c'" : " '", script);
	for (char *at = text; *at; at++)
		*at == '\'' ? fputs("'\\''", script) : putc(*at, script);
	putc('\'', script);
}

/*
 * Take the next word off `line`, as MSYS2 does: between double quotes, a backslash escapes a quote
 * or another backslash. The result lasts until the next call.
 */
static const wchar_t *next_word(const wchar_t **line)
{
	static wchar_t word[1 << 15];
	const wchar_t *at = *line;
	int length = 0;
	for (int is_quoted = 0; *at && (is_quoted || *at != L' '); at++) {
		if (*at == L'"')
			is_quoted = !is_quoted;
		else if (is_quoted && *at == L'\\' && (at[1] == L'"' || at[1] == L'\\'))
			word[length++] = *++at;
		else
			word[length++] = *at;
	}
	word[length] = 0;
	*line = at + wcsspn(at, L" ");
	return word;
}

static void write_script(void)
{
	const wchar_t *line = GetCommandLineW();
	wchar_t path[MAX_PATH], name[MAX_PATH];
	FILE *script = _wfopen(file(L"sh"), L"wb");
	GetModuleFileNameW(NULL, path, MAX_PATH);
	_wsplitpath(path, NULL, NULL, name, NULL);
	fputs("env", script);
	quote(name, script);
	for (next_word(&line); *line;)
		quote(next_word(&line), script);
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

int main(void)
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
	write_script();
	wcscpy(script, file(L"sh"));
	_wspawnl(_P_NOWAIT, L"Z:\\bin\\sh", L"sh", script, base, NULL);
	while (!(saved = _wfopen(file(L"status"), L"rb")))
		Sleep(2);
	fscanf(saved, "%d", &status);
	pass_on(L"out", stdout);
	pass_on(L"err", stderr);
	return status;
}
